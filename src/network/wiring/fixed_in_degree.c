/* A fixed in-degree: each postsynaptic cell chooses its sources. Rows are wanted, so the columns are drawn
 * for a band of rows at a time, and turned round. */
#include "network/wiring/sampling.h"
#include "network/wiring/spread.h"

#include <stdlib.h>
#include <string.h>

enum { MIN_BAND_SYNAPSES = 1 << 17 };

typedef struct {
    Slice pres, posts;
    Pool pool;
    uint64_t *starts; /* of each row */
    uint32_t *targets;
} RowBand;

static void create(Wiring *wiring, Pool *pool) {
    const double degree = (double)wiring->spec->degree, posts = wiring->ends[POSTS].count,
                 choosers = wiring->spread
                                ? spread_most_choosers(wiring->spread)
                                : posts / fmax(wiring->ends[PRES].count - skips_self(wiring->spec), 1);
    wiring->own = NEW(pool, RowBand, 1);
    wiring->most_repeated =
        wiring->spec->repeats ? (uint32_t)fmin(never_passed(degree * choosers), INT32_MAX) : 0;
}

static size_t choose_sources(const Wiring *wiring, uint32_t post, Slice pres, uint32_t *sources) {
    const ProjectionSpec *spec = wiring->spec;
    Choice choice = {wiring->connection_key, post, wiring->ends[PRES].count,
                     wiring_skipped(wiring, POSTS, post), spec->repeats};
    return wiring->spread ? spread_choose(wiring->spread, &choice, pres, sources)
                          : sampling_choose(&choice, spec->degree, pres, sources);
}

static size_t list_sources(const Wiring *wiring, uint32_t post, uint32_t *sources) {
    return choose_sources(wiring, post, (Slice){0, wiring->ends[PRES].count}, sources);
}

static void rest(const Wiring *wiring) {
    RowBand *band = wiring->own;
    pool_free(&band->pool);
    *band = (RowBand){0};
}

static void draw_band(const Wiring *wiring, uint32_t first_pre, Slice posts) {
    rest(wiring);
    RowBand *band = wiring->own;
    double per_row = wiring->p * posts.count;
    double rows = fmin(
        fmax(ceil((double)wiring->ends[PRES].count / IN_DEGREE_BANDS), MIN_BAND_SYNAPSES / (per_row + 1)),
        wiring->ends[PRES].count - first_pre);
    *band = (RowBand){.pres = {first_pre, (uint32_t)rows}, .posts = posts};
    Pool scratch = {0};
    VECTOR(uint32_t) chosen = {0};
    chosen.items = vector_grow(NULL, &chosen.capacity, 1, sizeof *chosen.items);
    uint64_t *ends = NEW(&scratch, uint64_t, posts.count), count = 0;
    for (uint32_t post = 0; post < posts.count; post++) {
        RESERVE(chosen, count + wiring->spec->degree + 1);
        ends[post] = count += choose_sources(wiring, posts.first + post, band->pres, chosen.items + count);
    }
    const uint32_t *sources = chosen.items;
    uint64_t *starts = band->starts = NEW(&band->pool, uint64_t, band->pres.count + 2);
    band->targets = NEW(&band->pool, uint32_t, count);
    for (uint64_t i = 0; i < count; i++)
        starts[sources[i] + 2]++;
    for (uint32_t row = 0; row < band->pres.count; row++)
        starts[row + 2] += starts[row + 1];
    uint64_t i = 0;
    for (uint32_t post = 0; post < posts.count; post++)
        for (; i < ends[post]; i++)
            band->targets[starts[sources[i] + 1]++] = post;
    free(chosen.items);
    pool_free(&scratch);
}

static size_t list_targets(const Wiring *wiring, uint32_t pre, Slice posts, uint32_t *targets) {
    const RowBand *band = wiring->own;
    if (!slice_has(band->pres, pre) || band->posts.first != posts.first || band->posts.count != posts.count)
        draw_band(wiring, pre, posts);
    const uint64_t *starts = band->starts + (pre - band->pres.first);
    memcpy(targets, band->targets + starts[0], (starts[1] - starts[0]) * sizeof *targets);
    return starts[1] - starts[0];
}

const ConnectionRule connect_fixed_in_degree = {.supports = FEATURE(IN_DEGREE) | FEATURE(REPEATS) |
                                                            FEATURE(SUBSETS) | FEATURE(SPREAD),
                                                .max_synapses = max_synapses_if_even,
                                                .targets = list_targets,
                                                .create = create,
                                                .sources = list_sources,
                                                .rest = rest};
