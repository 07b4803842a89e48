/* A step has only a few spikes, so those of one group are gathered over many steps and dealt with together.
 */
#pragma once

#include "network/spikes.h"

#include <string.h>

enum { BATCH_SPIKES = 256, SPIKES_AT_ONCE = 8 };

typedef struct {
    size_t count;
    uint32_t cells[BATCH_SPIKES + SPIKES_AT_ONCE];
    double times[BATCH_SPIKES + SPIKES_AT_ONCE];
} SpikeBatch;

/* Of many groups most are silent in a step. Among a few, that test would be mispredicted too often to pay. */
static inline bool spike_batch_skips(int group_count, const Spikes *spikes) {
    enum { FEW_GROUPS = 8 };
    return group_count > FEW_GROUPS && !spikes->count;
}

/* `take` is given the batch whenever it is full, and empties it. */
static inline void spike_batch_add(SpikeBatch *batch, const Spikes *spikes, double time,
                                   void (*take)(void *owner, int group), void *owner, int group) {
    size_t done = 0;
    do { /* copying more than there are, as the end of a loop over each would be mispredicted */
        size_t count = LESSER(spikes->count - done, SPIKES_AT_ONCE);
        if (done + SPIKES_AT_ONCE <= spikes->capacity)
            memcpy(batch->cells + batch->count, spikes->items + done, SPIKES_AT_ONCE * sizeof(uint32_t));
        else if (count)
            memcpy(batch->cells + batch->count, spikes->items + done, count * sizeof(uint32_t));
        for (size_t i = 0; i < SPIKES_AT_ONCE; i++)
            batch->times[batch->count + i] = time;
        batch->count += count;
        done += count;
        if (batch->count >= BATCH_SPIKES)
            take(owner, group);
    } while (done < spikes->count);
}
