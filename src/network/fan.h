/* All the bit-row projections that leave one group. Each row of theirs is a miss in the caches and the page
 * tables, so a cell's rows lie end to end and are counted as one. */
#pragma once

#include "network/bit_rows.h"
#include "network/projection.h"

typedef struct {
    const Kernels *kernels;
    BitRows rows;
    uint8_t *counts; /* the members' channels point into these */
    Projection **members;
    int member_count;
} Fan;

/* Takes in those of the model's `projections` that belong to it, and draws their synapses. */
void fan_create(Fan *fan, Pool *pool, const Model *model, int source, Projection *projections);
void fan_prefetch(const Fan *fan, const Spikes *spikes);
void fan_deliver(const Fan *fan, const Spikes *spikes);
