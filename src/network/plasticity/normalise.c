/* Two passes along the rows: one to sum each column, and one to correct it. */
#include "network/plasticity/normalise.h"

#include <string.h>

/* Work space for whole blocks of cells. */
static float *floats_by_cell(Projection *projection) {
    if (!projection->column_space)
        projection->column_space =
            NEW(&projection->pool, float, lists_padded_cells(&projection->lists) + PADDING);
    return projection->column_space;
}

static void sum_with_residuals(const Projection *projection, uint32_t row, double *sums) {
    const SynapseLists *lists = &projection->lists;
    for (uint32_t block = 0; block < lists->block_count; block++) {
        Segment segment = lists_segment(lists, row, block);
        for (uint64_t k = segment.begin; k < segment.begin + segment.count; k++)
            sums[segment.first_cell + lists->targets[k]] +=
                (double)projection->weights[k] + projection->residuals[k];
    }
}

/* A few weights at a time are summed in float32, which errs no more than storing them does. */
static void sum_rows(Projection *projection, uint32_t first, uint32_t end, double *sums) {
    enum { AHEAD = 512 };
    const SynapseLists *lists = &projection->lists;
    float *parts = floats_by_cell(projection);
    memset(parts, 0, lists->post_count * sizeof *parts);
    for (uint32_t row = first; row < end; row++) {
        for (uint32_t block = 0; block < lists->block_count; block++) {
            Segment segment = lists_segment(lists, row, block);
            lists_add_weights(parts + segment.first_cell, lists->targets + segment.begin,
                              projection->weights + segment.begin, segment.count, 1, AHEAD);
        }
    }
    for (uint32_t post = 0; post < lists->post_count; post++)
        sums[post] += parts[post];
}

void sum_columns(Projection *projection, double *sums) {
    const double weights_in_part = 24;
    const SynapseLists *lists = &projection->lists;
    const uint32_t rows =
        (uint32_t)fmax(1, fmin(weights_in_part / projection->spec->p * lists->row_count / lists->source_count,
                               lists->row_count));
    memset(sums, 0, lists->post_count * sizeof *sums);
    for (uint32_t row = 0; projection->residuals && row < lists->row_count; row++)
        sum_with_residuals(projection, row, sums);
    for (uint64_t row = 0; !projection->residuals && row < lists->row_count; row += rows)
        sum_rows(projection, (uint32_t)row, (uint32_t)LESSER(row + rows, lists->row_count), sums);
}

const uint32_t *column_lengths(Projection *projection) {
    const SynapseLists *lists = &projection->lists;
    if (projection->in_degrees)
        return projection->in_degrees;
    projection->in_degrees = NEW(&projection->pool, uint32_t, lists->post_count);
    for (uint32_t pre = 0; pre < lists->row_count; pre++) {
        for (uint32_t block = 0; block < lists->block_count; block++) {
            Segment segment = lists_segment(lists, pre, block);
            for (uint64_t k = segment.begin; k < segment.begin + segment.count; k++)
                projection->in_degrees[segment.first_cell + lists->targets[k]]++;
        }
    }
    return projection->in_degrees;
}

static void correct_with_residuals(const Projection *projection, Segment segment, const double *corrections) {
    const Rule *rule = &projection->spec->rule;
    const double low = (float)rule->low, high = (float)rule->high;
    float *weights = projection->weights, *residuals = projection->residuals;
    for (uint64_t k = segment.begin; k < segment.begin + segment.count; k++) {
        double w = (double)weights[k] + residuals[k];
        w += corrections[projection->lists.targets[k]] * (rule->normalise.multiplies ? w : 1);
        w = LESSER(high, GREATER(low, w));
        weights[k] = (float)w;
        residuals[k] = (float)(w - weights[k]);
    }
}

void normalise_columns(Projection *projection, const double *wanted, double *sums) {
    const Rule *rule = &projection->spec->rule;
    const SynapseLists *lists = &projection->lists;
    const uint32_t *lengths = column_lengths(projection);
    float *rounded = floats_by_cell(projection);
    sum_columns(projection, sums);
    for (uint32_t post = 0; post < lists->post_count; post++) {
        const double whole = rule->normalise.multiplies ? sums[post] : lengths[post];
        rounded[post] = (float)(sums[post] = whole == 0 ? 0 : (wanted[post] - sums[post]) / whole);
    }
    for (uint32_t row = 0; row < lists->row_count; row++) {
        for (uint32_t block = 0; block < lists->block_count; block++) {
            const Segment segment = lists_segment(lists, row, block);
            if (projection->residuals)
                correct_with_residuals(projection, segment, sums + segment.first_cell);
            else
                projection->kernels->correct_weights(
                    &(Corrections){rounded + segment.first_cell, rule->normalise.multiplies, (float)rule->low,
                                   (float)rule->high},
                    &(StoredSynapses){segment.count, lists->targets + segment.begin,
                                      projection->weights + segment.begin});
        }
    }
}
