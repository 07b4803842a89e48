/* Where projections with delays of their own share a channel, this still tells what each contributes, for the
 * measurements alone. Such a current is an exponential filter of its spikes.
 *
 * A projection's total over all targets takes each spike with its row's summed weight, spread over the
 * projection's distribution of delays. So its charge is exact, and its timing is that of an average row.
 *
 * One cell's current is exact. It comes from the cell's own synapses, the spikes of the last steps, and a
 * filtered train of each source's older spikes. */
#pragma once

#include "network/synapses/delayed_rows.h"

typedef struct DelayedCurrents DelayedCurrents;
typedef struct DelayedProbe DelayedProbe;

/* NULL if no member of the rows shares its channel. */
DelayedCurrents *delayed_currents_create(Pool *pool, const DelayedRows *rows, const History *histories);
void delayed_currents_free(DelayedCurrents *currents);
void delayed_currents_prefetch(const DelayedCurrents *currents, int64_t step);
/* Takes in the spikes that the rows took at a step. */
void delayed_currents_step(DelayedCurrents *currents, int64_t step);
void delayed_currents_list_state(const DelayedCurrents *currents, State *state);
void delayed_currents_restored(DelayedCurrents *currents, int64_t step);

/* A total and a probe are in the unit of the weights, after the last step's spikes. */
double delayed_total(const DelayedCurrents *currents, const Projection *projection);
/* All probes are made before any is read. `cell` is a local id. */
DelayedProbe *delayed_probe_create(DelayedCurrents *currents, const Projection *projection, uint32_t cell);
double delayed_probe_read(DelayedCurrents *currents, const DelayedProbe *probe);
