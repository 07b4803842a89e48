/* Two passes along the rows: one to sum each column, and one to correct it. */
#include "network/plasticity/normalise.h"

#include <string.h>

void sum_columns(const Projection *projection, double *sums) {
    const SynapseLists *lists = &projection->lists;
    const float *w = projection->weights, *residuals = projection->residuals;
    memset(sums, 0, lists->post_count * sizeof *sums);
    for (uint32_t pre = 0; pre < lists->pre_count; pre++) {
        for (uint32_t block = 0; block < lists->block_count; block++) {
            Segment segment = lists_segment(lists, pre, block);
            for (uint64_t k = segment.begin; k < segment.begin + segment.count; k++)
                sums[segment.first_cell + lists->targets[k]] +=
                    residuals ? (double)w[k] + residuals[k] : w[k];
        }
    }
}

/* The synapses onto each cell, which are counted once. */
static const uint32_t *column_lengths(Projection *projection) {
    const SynapseLists *lists = &projection->lists;
    if (projection->in_degrees)
        return projection->in_degrees;
    projection->in_degrees = NEW(&projection->pool, uint32_t, lists->post_count);
    for (uint32_t pre = 0; pre < lists->pre_count; pre++) {
        for (uint32_t block = 0; block < lists->block_count; block++) {
            Segment segment = lists_segment(lists, pre, block);
            for (uint64_t k = segment.begin; k < segment.begin + segment.count; k++)
                projection->in_degrees[segment.first_cell + lists->targets[k]]++;
        }
    }
    return projection->in_degrees;
}

static void correct_segment(const Projection *projection, Segment segment, const double *corrections) {
    const Rule *rule = &projection->spec->rule;
    const double low = (float)rule->low, high = (float)rule->high;
    const bool multiplies = rule->normalise.multiplies;
    const uint16_t *targets = projection->lists.targets;
    float *weights = projection->weights, *residuals = projection->residuals;
    for (uint64_t k = segment.begin; k < segment.begin + segment.count; k++) {
        double w = residuals ? (double)weights[k] + residuals[k] : weights[k],
               correction = corrections[targets[k]];
        w = multiplies ? w * correction : w + correction;
        w = LESSER(high, GREATER(low, w));
        weights[k] = (float)w;
        if (residuals)
            residuals[k] = (float)(w - weights[k]);
    }
}

void normalise_columns(Projection *projection, const double *wanted, double *sums) {
    const SynapseLists *lists = &projection->lists;
    const uint32_t *lengths = column_lengths(projection);
    sum_columns(projection, sums);
    for (uint32_t post = 0; post < lists->post_count; post++) {
        if (projection->spec->rule.normalise.multiplies)
            sums[post] = sums[post] == 0 ? 1 : wanted[post] / sums[post];
        else
            sums[post] = (wanted[post] - sums[post]) / GREATER(lengths[post], 1);
    }
    for (uint32_t pre = 0; pre < lists->pre_count; pre++) {
        for (uint32_t block = 0; block < lists->block_count; block++) {
            Segment segment = lists_segment(lists, pre, block);
            correct_segment(projection, segment, sums + segment.first_cell);
        }
    }
}
