/* A fixed out-degree, or a fixed total: each presynaptic cell has a number of synapses, and chooses their
 * targets. */
#include "network/wiring/connection_rule.h"
#include "network/wiring/sampling.h"

/* Every rank shares the total out among all rows, which takes little beside drawing their synapses. */
static void create(Wiring *wiring, Pool *pool) {
    const ProjectionSpec *spec = wiring->spec;
    uint32_t longest = spec->connectivity == CONNECT_OUT_DEGREE ? (uint32_t)spec->degree : 0;
    if (spec->connectivity == CONNECT_TOTAL) {
        uint32_t *lengths = wiring->own = NEW(pool, uint32_t, wiring->pre_count);
        Choice rows = {random_key(wiring->model->wiring_seed, DRAW_ROW_LENGTHS, spec->name), 0,
                       wiring->pre_count, NO_ITEM, spec->repeats};
        sampling_share(&rows, spec->degree, wiring->post_count - skips_self(spec), lengths);
        for (uint32_t pre = 0; pre < wiring->pre_count; pre++)
            longest = GREATER(longest, lengths[pre]);
    }
    wiring->most_repeated = spec->repeats ? longest : 0;
}

static size_t choose_targets(const Wiring *wiring, uint32_t pre, Slice posts, uint32_t *targets) {
    const ProjectionSpec *spec = wiring->spec;
    const uint32_t *lengths = wiring->own;
    Choice choice = {wiring->connection_key, pre, wiring->post_count, skips_self(spec) ? pre : NO_ITEM,
                     spec->repeats};
    return sampling_choose(&choice, lengths ? lengths[pre] : spec->degree, posts, targets);
}

const ConnectionRule connect_fixed_rows = {.supports =
                                               FEATURE(OUT_DEGREE) | FEATURE(TOTAL) | FEATURE(REPEATS),
                                           .max_synapses = max_synapses_if_even,
                                           .targets = choose_targets,
                                           .create = create};
