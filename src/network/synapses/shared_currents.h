/* Where several sources share a channel, this still tells what each contributes, for the measurements alone.
 *
 * Such a current is linear in its spikes. So a source's part, summed over the targets, is its spikes weighted
 * by their cells' out-degrees, and filtered. One target's part is the sum of its own sources' filtered
 * trains. */
#pragma once

#include "network/spikes.h"
#include "network/state.h"

/* In place of letting all values decay in each step, new spikes count for more and more. */
typedef struct {
    const uint32_t *first_rows; /* of each source, and the number of rows */
    size_t source_count, channel_count;
    double decay, growth;
    uint32_t *degrees; /* [row][channel]; someone must sum these over the ranks */
    double *trains;    /* [row] */
    double *totals;    /* [source][channel] */
} SharedCurrents;

SharedCurrents *shared_currents_create(Pool *pool, const uint32_t *first_rows, int source_count,
                                       int channel_count, double decay);
/* `spikes` are by row, and ascend. */
void shared_currents_prefetch(const SharedCurrents *shared, const Spikes *spikes);
void shared_currents_step(SharedCurrents *shared, const Spikes *spikes);
void shared_currents_list_state(SharedCurrents *shared, State *state, const char *owner);

/* A source's total and its current into a cell are in the channel's unit. */
static inline double shared_total(const SharedCurrents *shared, int source, int channel) {
    return shared->totals[(size_t)source * shared->channel_count + (size_t)channel] / shared->growth;
}

double shared_sum_of_rows(const SharedCurrents *shared, const uint32_t *rows, size_t count);
