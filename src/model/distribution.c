/* Draws from a distribution, and gives its cumulative probabilities. */
#include "model/distribution.h"

void distribution_from_normals(const Distribution *values, double *numbers, size_t count) {
    const double mean = values->mean, sd = values->sd;
    if (values->kind == DISTRIBUTION_NORMAL) {
        for (size_t i = 0; i < count; i++)
            numbers[i] = mean + sd * numbers[i];
        return;
    }
    const double variance = lognormal_variance(values);
    for (size_t i = 0; i < count; i++)
        numbers[i] = mean * exp(sqrt(variance) * numbers[i] - variance / 2);
}

static double draw_uncut(const Distribution *values, Random *random) {
    if (values->kind == DISTRIBUTION_UNIFORM)
        return values->low + (values->high - values->low) * random_uniform(random);
    if (values->kind == DISTRIBUTION_EXPONENTIAL)
        return values->mean * random_exponential(random);
    if (values->kind != DISTRIBUTION_NORMAL && values->kind != DISTRIBUTION_LOGNORMAL)
        return values->mean;
    double value = random_normal(random);
    distribution_from_normals(values, &value, 1);
    return value;
}

double distribution_draw(const Distribution *values, Random *random) {
    double value = draw_uncut(values, random);
    while (distribution_cuts(values, value))
        value = draw_uncut(values, random);
    return value;
}

static double uncut_share_below(const Distribution *values, double bound) {
    if (values->kind == DISTRIBUTION_UNIFORM)
        return (bound - values->low) / (values->high - values->low);
    if (values->kind == DISTRIBUTION_EXPONENTIAL)
        return values->mean > 0 ? -expm1(-bound / values->mean) : exp(-bound / values->mean);
    double variance = lognormal_variance(values), z = (bound - values->mean) / values->sd;
    if (values->kind == DISTRIBUTION_LOGNORMAL)
        z = copysign(1, values->mean) * (log(bound / values->mean) + variance / 2) / sqrt(variance);
    return erfc(-z / M_SQRT2) / 2;
}

double distribution_share_kept(const Distribution *values) {
    if (values->low >= values->high)
        return values->low == values->high && values->sd == 0;
    return uncut_share_below(values, values->high) - uncut_share_below(values, values->low);
}

double distribution_share_below(const Distribution *values, double bound) {
    if (bound <= values->low || bound >= values->high)
        return bound > values->low;
    return (uncut_share_below(values, bound) - uncut_share_below(values, values->low)) /
           distribution_share_kept(values);
}
