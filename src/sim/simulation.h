/* All that a step changes: the network, the exchange, and what is measured as the run goes. */
#pragma once

#include "measure/conductances.h"
#include "measure/limits.h"
#include "measure/statistics.h"
#include "measure/weights.h"
#include "ranks/exchange.h"
#include "sim/stopwatch.h"

typedef struct {
    const Team *team;
    Pool pool;
    Network network;
    Exchange exchange;
    Totals totals;
    Statistics statistics;
    Limits limits;
    Conductances conductances;
    WeightSample *samples; /* for each plastic projection */
    Period limit_windows;  /* at whose ends spikes are counted */
    /* The next steps after which all spikes must be known: the last before a change or the end, and those at
     * which means and single weights are recorded. */
    int64_t pause, mean_reading, weight_reading;
    Stopwatch stopwatch;
} Simulation;

/* The spikes of the steps from this one on have become known in the last. It is past the last if none have.
 */
static inline int64_t simulation_first_new_step(const Simulation *simulation) {
    return simulation->exchange.is_due ? simulation->exchange.first_step : simulation->network.step + 1;
}

/* All collective. A simulation must not be moved once created. */
void simulation_create(Simulation *simulation, const Team *team, const Model *model, const Kernels *kernels,
                       Route route, bool channels_apart);
/* Not collective. After a change to its rules or its recording periods. */
void simulation_changed(Simulation *simulation);
void simulation_free(Simulation *simulation);

/* Seconds in each phase, as the mean over ranks. */
void simulation_times(const Simulation *simulation, double *seconds);

void simulation_list_state(Simulation *simulation, State *state);
void simulation_restored(Simulation *simulation);
