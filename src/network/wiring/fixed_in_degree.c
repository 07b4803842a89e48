/* A fixed in-degree: each postsynaptic cell chooses its sources. Rows are wanted, so the columns are drawn
 * for a band of rows at a time, and turned round. */
#include "network/wiring/connection_rule.h"
#include "network/wiring/sampling.h"

#include <string.h>

enum { MIN_BAND_SYNAPSES = 1 << 17 };

typedef struct {
    Slice pres, posts;
    Pool pool;
    uint64_t *starts; /* of each row */
    uint32_t *targets;
} RowBand;

/* A row's length is at most binomial. Twelve standard deviations above its mean are never reached. */
static void create(Wiring *wiring, Pool *pool) {
    double mean = (double)wiring->spec->degree * wiring->post_count /
                  fmax(wiring->pre_count - skips_self(wiring->spec), 1);
    wiring->own = NEW(pool, RowBand, 1);
    wiring->most_repeated = wiring->spec->repeats ? (uint32_t)(mean + 12 * sqrt(mean) + 100) : 0;
}

static size_t choose_sources(const Wiring *wiring, uint32_t post, Slice pres, uint32_t *sources) {
    const ProjectionSpec *spec = wiring->spec;
    Choice choice = {wiring->connection_key, post, wiring->pre_count, skips_self(spec) ? post : NO_ITEM,
                     spec->repeats};
    return sampling_choose(&choice, spec->degree, pres, sources);
}

static size_t list_sources(const Wiring *wiring, uint32_t post, uint32_t *sources) {
    return choose_sources(wiring, post, (Slice){0, wiring->pre_count}, sources);
}

static void rest(const Wiring *wiring) {
    RowBand *band = wiring->own;
    pool_free(&band->pool);
    *band = (RowBand){0};
}

static void draw_band(const Wiring *wiring, uint32_t first_pre, Slice posts) {
    rest(wiring);
    RowBand *band = wiring->own;
    double per_row = wiring->spec->p * posts.count;
    double rows =
        fmin(fmax(ceil((double)wiring->pre_count / IN_DEGREE_BANDS), MIN_BAND_SYNAPSES / (per_row + 1)),
             wiring->pre_count - first_pre);
    *band = (RowBand){.pres = {first_pre, (uint32_t)rows}, .posts = posts};
    Pool scratch = {0};
    double expected =
        2 * per_row * rows; /* twice, since skipping a cell's own id may crowd two cells' rows */
    uint32_t *sources =
        NEW(&scratch, uint32_t, expected + 12 * sqrt(expected) + (double)wiring->spec->degree + 100);
    uint64_t *ends = NEW(&scratch, uint64_t, posts.count), count = 0;
    for (uint32_t post = 0; post < posts.count; post++)
        ends[post] = count += choose_sources(wiring, posts.first + post, band->pres, sources + count);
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

const ConnectionRule connect_fixed_in_degree = {.supports = FEATURE(IN_DEGREE) | FEATURE(REPEATS),
                                                .max_synapses = max_synapses_if_even,
                                                .targets = list_targets,
                                                .create = create,
                                                .sources = list_sources,
                                                .rest = rest};
