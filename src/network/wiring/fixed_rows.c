/* A fixed out-degree, or a fixed total: each presynaptic cell has a number of synapses, and chooses their
 * targets. */
#include "network/wiring/sampling.h"
#include "network/wiring/spread.h"

/* Every rank shares the total out among all rows, which takes little beside drawing their synapses. */
static void create(Wiring *wiring, Pool *pool) {
    const ProjectionSpec *spec = wiring->spec;
    uint32_t longest = spec->connectivity == CONNECT_OUT_DEGREE ? (uint32_t)spec->degree : 0;
    if (spec->connectivity == CONNECT_TOTAL) {
        uint32_t *lengths = wiring->own = NEW(pool, uint32_t, wiring->ends[PRES].count);
        Choice rows = {random_key(wiring->model->wiring_seed, DRAW_ROW_LENGTHS, spec->name), 0,
                       wiring->ends[PRES].count, NO_ITEM, spec->repeats};
        sampling_share(&rows, spec->degree, wiring->ends[POSTS].count - skips_self(spec), lengths);
        for (uint32_t pre = 0; pre < wiring->ends[PRES].count; pre++)
            longest = GREATER(longest, lengths[pre]);
    }
    wiring->most_repeated = spec->repeats ? longest : 0;
}

static size_t choose_targets(const Wiring *wiring, uint32_t pre, Slice posts, uint32_t *targets) {
    const ProjectionSpec *spec = wiring->spec;
    const uint32_t *lengths = wiring->own;
    Choice choice = {wiring->connection_key, pre, wiring->ends[POSTS].count,
                     wiring_skipped(wiring, PRES, pre), spec->repeats};
    return wiring->spread ? spread_choose(wiring->spread, &choice, posts, targets)
                          : sampling_choose(&choice, lengths ? lengths[pre] : spec->degree, posts, targets);
}

/* Where partners are drawn again, no closed form bounds their number. */
static double max_synapses(const Wiring *wiring, Slice posts) {
    if (!wiring->spread || !posts.count)
        return max_synapses_if_even(wiring, posts);
    const ProjectionSpec *spec = wiring->spec;
    const bool is_plain = spec->repeats && !skips_self(spec);
    Pool pool = {0};
    uint32_t *targets = NEW(&pool, uint32_t, is_plain ? 0 : spec->degree);
    double count = 0;
    for (uint32_t pre = 0; pre < wiring->ends[PRES].count; pre++)
        count += is_plain ? (double)spec->degree * spread_share_near(wiring->spread, pre, posts)
                          : (double)choose_targets(wiring, pre, posts, targets);
    pool_free(&pool);
    return never_passed(count);
}

const ConnectionRule connect_fixed_rows = {.supports = FEATURE(OUT_DEGREE) | FEATURE(TOTAL) |
                                                       FEATURE(REPEATS) | FEATURE(SUBSETS) | FEATURE(SPREAD),
                                           .max_synapses = max_synapses,
                                           .targets = choose_targets,
                                           .create = create};
