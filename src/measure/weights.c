/* Summarises a projection's weights, over all synapses or over a sample. */
#include "measure/weights.h"

#include <stdlib.h>

/* Sums are of j less the initial mean, so that a small spread is not lost in rounding. */
enum { SUM_COUNT, SUM_J, SUM_SQUARE, SUM_RATE, SUM_PRODUCT, SUM_POSITIVE, SUM_NEGATIVE, SUM_KINDS };

typedef struct {
    ExactSum sums[SUM_KINDS];
    double extremes[2]; /* of -j and j */
} Tally;

static inline void widen(double *extremes, double j) {
    extremes[0] = GREATER(-j, extremes[0]);
    if (!(j <= extremes[1]))
        extremes[1] = isnan(j) ? INFINITY : j;
}

static WeightSummary conclude(const Team *team, Tally *tally, double origin) {
    team_add_exact(team, tally->sums, SUM_KINDS);
    team_max(team, tally->extremes, LENGTH(tally->extremes));
    double count = exact_value(tally->sums[SUM_COUNT]), means[SUM_KINDS];
    if (count == 0)
        return (WeightSummary){0};
    for (int kind = 0; kind < SUM_KINDS; kind++)
        means[kind] = exact_value(tally->sums[kind]) / count;
    WeightSummary summary = {.count = count,
                             .mean = origin + means[SUM_J],
                             .sd = sqrt(fmax(means[SUM_SQUARE] - means[SUM_J] * means[SUM_J], 0)),
                             .low = -tally->extremes[0],
                             .high = tally->extremes[1],
                             .rate_covariance = means[SUM_PRODUCT] - means[SUM_J] * means[SUM_RATE],
                             .positive = exact_value(tally->sums[SUM_POSITIVE]),
                             .negative = exact_value(tally->sums[SUM_NEGATIVE])};
    if (!isfinite(summary.low) || !isfinite(summary.high))
        summary.mean = summary.sd = summary.rate_covariance = NAN;
    return summary;
}

static WeightSummary summarise_equal(const Team *team, const Projection *projection) {
    uint64_t count = projection->synapse_count;
    team_add(team, &count, 1);
    double j = count ? rule_clip(&projection->spec->rule, projection->spec->j.mean) : 0;
    return (WeightSummary){.count = (double)count,
                           .mean = j,
                           .low = j,
                           .high = j,
                           .positive = j > 0 ? (double)count : 0,
                           .negative = j < 0 ? (double)count : 0};
}

typedef double Sums __attribute__((vector_size(16)));

/* A column lies on one rank and is summed in the order of its rows. Only sums over columns need to be exact.
 */
typedef struct {
    Sums (*columns)[2];
    double origin, extremes[2];
    uint64_t positive, negative;
} ColumnSums;

static inline void add_synapse(ColumnSums *all, uint32_t post, float j, double rate) {
    double shifted = j - all->origin;
    all->columns[post][0] += (Sums){shifted, shifted * shifted};
    all->columns[post][1] += (Sums){rate, shifted * rate};
    widen(all->extremes, j);
    all->positive += j > 0;
    all->negative += j < 0;
}

static ColumnSums add_lists(ColumnSums all, const Projection *projection, const double *pre_rates,
                            Pool *pool) {
    const SynapseLists *lists = &projection->lists;
    float *j = NEW(pool, float, lists->longest_segment + PADDING);
    for (uint32_t block = 0; block < lists->block_count; block++) {
        for (uint32_t pre = 0; pre < lists->row_count; pre++) {
            Segment segment = lists_segment(lists, pre, block),
                    coming = lists_segment(lists, LESSER(pre + 2, lists->row_count - 1), block);
            projection_prefetch_run(projection, coming.begin, coming.count);
            double rate = pre_rates ? pre_rates[lists_source(lists, pre)] : 0;
            projection_read(projection, pre, &segment, j);
            for (uint32_t i = 0; i < segment.count; i++)
                add_synapse(&all, segment.first_cell + lists->targets[segment.begin + i], j[i], rate);
        }
    }
    return all;
}

static ColumnSums column_sums(Pool *pool, const Projection *projection) {
    return (ColumnSums){pool_alloc(pool, projection->posts.count, sizeof(Sums[2])),
                        (float)projection->spec->j.mean,
                        {-INFINITY, -INFINITY}};
}

static WeightSummary summarise_columns(const Team *team, const Projection *projection,
                                       const ColumnSums *all) {
    Tally tally = {.extremes = {all->extremes[0], all->extremes[1]}};
    exact_add(&tally.sums[SUM_COUNT], (double)projection->synapse_count);
    exact_add(&tally.sums[SUM_POSITIVE], (double)all->positive);
    exact_add(&tally.sums[SUM_NEGATIVE], (double)all->negative);
    for (uint32_t post = 0; post < projection->posts.count; post++)
        for (int kind = 0; kind < 4; kind++)
            exact_add(&tally.sums[SUM_J + kind], all->columns[post][kind / 2][kind % 2]);
    return conclude(team, &tally, all->origin);
}

WeightSummary weights_summarise(const Team *team, const Projection *projection, const double *pre_rates) {
    bool untouched = !is_plastic(projection->spec) || !pre_rates;
    if (projection->spec->j.kind == DISTRIBUTION_CONSTANT && untouched)
        return summarise_equal(team, projection);
    Pool pool = {0};
    ColumnSums all = add_lists(column_sums(&pool, projection), projection, pre_rates, &pool);
    WeightSummary summary = summarise_columns(team, projection, &all);
    pool_free(&pool);
    return summary;
}

void weights_summarise_delayed(const Team *team, const DelayedRows *rows, const DelayedSource *source,
                               const double *pre_rates, WeightSummary *summaries) {
    Pool pool = {0};
    ColumnSums *all = NEW(&pool, ColumnSums, source->member_count);
    struct Stretch {
        ColumnSums *sums;
        uint32_t first_place;
    } *stretches = NEW(&pool, struct Stretch, place_count(rows) / PADDING); /* of PADDING places */
    for (int m = 0; m < source->member_count; m++) {
        const uint32_t *places = rows->first_places + source->members[m]->place.channel;
        all[m] = column_sums(&pool, source->members[m]);
        for (uint32_t place = places[0]; place < places[1]; place += PADDING)
            stretches[place / PADDING] = (struct Stretch){&all[m], places[0]};
    }
    UnpackedRow row = unpacked_row_create(&pool, source);
    for (uint32_t pre = 0; pre < source->size; pre++) {
        delayed_rows_unpack(rows, source, pre, &row);
        for (size_t i = 0; i < row.count; i++) {
            const struct Stretch *stretch = &stretches[row.places[i] / PADDING];
            add_synapse(stretch->sums, row.places[i] - stretch->first_place, row.weights[i], pre_rates[pre]);
        }
    }
    for (int m = 0; m < source->member_count; m++) {
        const Projection *member = source->members[m];
        summaries[member->spec - member->model->projections] = member->spec->j.kind == DISTRIBUTION_CONSTANT
                                                                   ? summarise_equal(team, member)
                                                                   : summarise_columns(team, member, &all[m]);
    }
    pool_free(&pool);
}

/* Adds the row's synapses onto the global cells from `first` up to `end`. */
static void sample_span(WeightSample *sample, const Projection *projection, uint32_t pre, uint64_t first,
                        uint64_t end) {
    const SynapseLists *lists = &projection->lists;
    Slice posts = projection->posts;
    end = LESSER(end, (uint64_t)posts.first + posts.count);
    for (first = GREATER(first, posts.first); first < end;) {
        uint32_t post = (uint32_t)first - posts.first,
                 block_first = post >> lists->block_shift << lists->block_shift;
        first = LESSER(end, (uint64_t)posts.first + block_first + (1U << lists->block_shift));
        uint64_t begin = lists_lower_bound(lists, pre, post);
        uint32_t count = (uint32_t)(lists_lower_bound(lists, pre, (uint32_t)first - posts.first) - begin);
        if (count) {
            PUSH(sample->runs, (Segment){.begin = begin, .count = count, .first_cell = block_first});
            PUSH(sample->rows, pre);
        }
    }
}

void weight_sample_create(WeightSample *sample, const Projection *projection) {
    const Wiring *wiring = &projection->wiring;
    double width = fmin(SAMPLED_SYNAPSES / (wiring->spec->p * wiring->pre_count), wiring->post_count);
    *sample = (WeightSample){.whole = width == wiring->post_count};
    RandomKey key = random_key(projection->model->wiring_seed, DRAW_WEIGHT_SAMPLE, wiring->spec->name);
    for (uint32_t pre = 0; pre < wiring->pre_count; pre++) {
        Random random = random_stream(key, pre, 0);
        uint64_t first = random_word(&random) % wiring->post_count;
        uint64_t end = first + (uint64_t)(sample->whole ? width : width + random_uniform(&random));
        for (uint64_t row = pre; row < projection->lists.row_count; row += wiring->pre_count) {
            sample_span(sample, projection, (uint32_t)row, first, end);
            if (end > wiring->post_count)
                sample_span(sample, projection, (uint32_t)row, 0, end - wiring->post_count);
        }
    }
}

void weight_sample_free(WeightSample *sample) {
    free(sample->runs.items);
    free(sample->rows.items);
}

WeightSummary weight_sample_summarise(const Team *team, const Projection *projection,
                                      const WeightSample *sample) {
    enum { AHEAD = 4, RUNS_AHEAD = 16 };
    enum { LAST_LANE = 15 }; /* kernels read a whole vector, however short the run */
    Pool pool = {0};
    float *j = NEW(&pool, float, projection->lists.longest_segment + PADDING);
    double origin = (float)projection->spec->j.mean;
    Tally tally = {.extremes = {-INFINITY, -INFINITY}};
    for (size_t r = 0; r < sample->runs.count; r++) {
        const Segment *run = &sample->runs.items[r];
        if (r + RUNS_AHEAD < sample->runs.count) {
            __builtin_prefetch(&run[RUNS_AHEAD]);
            projection_prefetch_weights(projection, run[AHEAD].begin);
            projection_prefetch_weights(projection, run[AHEAD].begin + LAST_LANE);
        }
        projection_read(projection, sample->rows.items[r], run, j);
        tally.sums[SUM_COUNT] += (ExactSum)run->count << EXACT_FRACTION_BITS;
        for (uint32_t i = 0; i < run->count; i++) {
            exact_add(&tally.sums[SUM_J], j[i] - origin);
            exact_add(&tally.sums[SUM_SQUARE], (j[i] - origin) * (j[i] - origin));
            widen(tally.extremes, j[i]);
        }
    }
    pool_free(&pool);
    return conclude(team, &tally, origin);
}
