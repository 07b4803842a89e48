/* Each pair is connected with a small probability p, so only the gaps between synapses are drawn. */
#include "network/wiring/connection_rule.h"

/* The synapses that a span has on average. It fixes the wiring that a seed gives, and so must never change.
 */
#define SYNAPSES_IN_SPAN 15

/* Geometric gaps (Batagelj and Brandes 2005), restarted at fixed spans so that a slice costs what its own
 * synapses do. */
static size_t sparse_targets(const Wiring *wiring, uint32_t pre, Slice posts, uint32_t *targets) {
    const double p = wiring->p;
    const uint32_t skipped = wiring_skipped(wiring, PRES, pre);
    if (p == 0 || posts.count == 0)
        return 0;
    uint64_t span = (uint64_t)fmin(SYNAPSES_IN_SPAN / p, 0x1p32), end = (uint64_t)posts.first + posts.count;
    double gap_scale = -1 / log1p(-p);
    size_t count = 0;
    for (uint64_t index = posts.first / span; index * span < end; index++) {
        Random random = random_stream(wiring->connection_key, pre, index);
        int64_t stop = (int64_t)LESSER((index + 1) * span, end);
        for (int64_t post = (int64_t)(index * span);; post++) {
            double gap = random_exponential(&random) * gap_scale;
            if (gap >= (double)(stop - post))
                break;
            post += (int64_t)gap;
            if (post >= posts.first && post != skipped)
                targets[count++] = (uint32_t)post - posts.first;
        }
    }
    return count;
}

const ConnectionRule connect_pairwise_sparse = {.supports =
                                                    FEATURE(PAIRWISE) | FEATURE(REPEATS) | FEATURE(SUBSETS),
                                                .max_synapses = max_synapses_if_even,
                                                .targets = sparse_targets};
