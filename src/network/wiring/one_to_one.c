/* Each source connects to the target that has the same place among its cells. */
#include "network/wiring/connection_rule.h"

static size_t list_target(const Wiring *wiring, uint32_t pre, Slice posts, uint32_t *targets) {
    *targets = pre - posts.first;
    return slice_has(posts, pre) && wiring_skipped(wiring, PRES, pre) != pre;
}

const ConnectionRule connect_one_to_one = {.supports = FEATURE(ONE_TO_ONE) | FEATURE(SUBSETS),
                                           .max_synapses = max_synapses_if_even,
                                           .targets = list_target};
