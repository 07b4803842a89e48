/* The step loop's body: the network, the exchange, and what is measured at every step. */
#pragma once

#include "sim/exchange.h"
#include "sim/statistics.h"
#include "sim/weights.h"

typedef enum {
    TIME_CELLS,
    TIME_INPUTS,
    TIME_STATIC,
    TIME_PLASTIC,
    TIME_WAITING,
    TIME_TRANSFER,
    TIME_OUTPUT,
    TIME_PHASES
} Phase;

extern const char *const phase_names[TIME_PHASES];

typedef struct {
    const Team *team;
    Pool pool;
    Network network;
    Exchange exchange;
    Meter meter;
    Statistics statistics;
    WeightSample *samples; /* for each plastic projection */
    Period checks;         /* of the limits */
    double *spikes_at_last_check;
    double mark, seconds[TIME_PHASES]; /* the time between steps counts as output */
} Simulation;

/* Must not be moved once created. */
void simulation_create(Simulation *simulation, const Team *team, const Model *model, const Kernels *kernels);
void simulation_free(Simulation *simulation);

/* The rest are collective. */

/* Takes a step. Returns every rank's `requests`, joined by `or`. */
unsigned simulation_step(Simulation *simulation, unsigned requests);
/* Call after each step; it looks at fixed step numbers. Fails with STATUS_RUNAWAY. */
bool simulation_within_limits(Simulation *simulation, Error *error);
/* The same for the weights at the end, which are all looked at. */
bool measured_within_limits(const Model *model, const Measured *measured, Error *error);

/* Seconds in each phase, as the mean over ranks. */
void simulation_times(const Simulation *simulation, double *seconds);

void simulation_list_state(Simulation *simulation, State *state);
void simulation_restored(Simulation *simulation);
