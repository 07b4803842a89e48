/* The list of a group's spikes in one step. */
#pragma once

#include "base/pool.h"

#include <stdint.h>

/* One group's spikes in one step: ids within the group, ascending. An input cell may appear more than once.
 */
typedef VECTOR(uint32_t) Spikes;

/* How many times the cell of spike `i` appears from `i` on. */
static inline size_t spikes_run_length(const Spikes *spikes, size_t i) {
    size_t end = i + 1;
    while (end < spikes->count && spikes->items[end] == spikes->items[i])
        end++;
    return end - i;
}

static inline bool spikes_ascend_below(const Spikes *spikes, uint32_t cells) {
    for (size_t i = 0; i < spikes->count; i++)
        if (spikes->items[i] >= cells || (i && spikes->items[i] < spikes->items[i - 1]))
            return false;
    return true;
}
