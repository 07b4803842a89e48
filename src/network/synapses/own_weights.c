/* Synapses that each have a weight of their own, kept beside the lists of targets. */
#include "network/synapses/projection.h"

static void deliver(Projection *projection, int64_t step, const Spikes *pre) {
    (void)step;
    const SynapseLists *lists = &projection->lists;
    const float *weights = projection->weights;
    for (size_t i = 0; i < pre->count; i++) {
        const float gain = (float)projection_gain(projection, pre->items[i]);
        ptrdiff_t ahead = lists_distance_ahead(lists, pre->items, i, LESSER(i + 1, pre->count - 1));
        for (uint32_t block = 0; block < lists->block_count; block++) {
            Segment segment = lists_segment(lists, pre->items[i], block);
            lists_add_weights(projection->channel->stored + segment.first_cell,
                              lists->targets + segment.begin, weights + segment.begin, segment.count, gain,
                              ahead);
        }
    }
}

const Storage storage_weighted_lists = {.name = "weighted lists",
                                        .supports = FEATURE(ONE_WEIGHT) | FEATURE(OWN_WEIGHTS) |
                                                    FEATURE(LEARNED_WEIGHTS) | FEATURE(REPEATS) |
                                                    FEATURE(DELAY) | FEATURE(PLASTICITY) |
                                                    FEATURE(SHORT_TERM) | FEATURE(CHANGING_WITH_OWN_DELAYS),
                                        .has_lists = true,
                                        .prefetch = projection_prefetch_offsets,
                                        .deliver = deliver};
