/* A value that is the same for all cells or synapses, or is drawn for each. */
#pragma once

#include "base/random.h"

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    DISTRIBUTION_CONSTANT,
    DISTRIBUTION_UNIFORM,
    DISTRIBUTION_NORMAL,
    DISTRIBUTION_LOGNORMAL,
    DISTRIBUTION_EXPONENTIAL,
    DISTRIBUTION_LEARNED,
    DISTRIBUTION_FILE,
    DISTRIBUTION_EXPRESSION /* in the two cells of a synapse */
} DistributionKind;

/* No value lies outside [low, high]. Where the model has cut that range, `mean` and `sd` are those before the
 * cut. */
typedef struct {
    DistributionKind kind;
    double mean, sd, low, high;
    bool cut_low, cut_high;
} Distribution;

static inline Distribution distribution_constant(double value) {
    return (Distribution){DISTRIBUTION_CONSTANT, value, 0, value, value};
}

/* The variance of the logarithm of lognormal values. */
static inline double lognormal_variance(const Distribution *values) {
    return log1p(values->sd * values->sd / (values->mean * values->mean));
}

/* Whether a value is drawn again. */
static inline bool distribution_cuts(const Distribution *values, double value) {
    return (values->cut_low && value < values->low) || (values->cut_high && value > values->high);
}

/* Turns standard normal numbers into those of a normal or a lognormal distribution, before any cut. */
void distribution_from_normals(const Distribution *values, double *numbers, size_t count);
double distribution_draw(const Distribution *values, Random *random);
/* The share of the values that lie below `bound`. Those that are not drawn are taken to be normal. */
double distribution_share_below(const Distribution *values, double bound);
/* The share of draws that the cut keeps. */
double distribution_share_kept(const Distribution *values);
