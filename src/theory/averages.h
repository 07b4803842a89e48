/* A rule's mean drift, as a sum of averages of filtered rates.
 *
 * A term of a formula is a product of traces, taken at the spikes of one side. A trace is a sum over spikes,
 * so the product is a sum over the ways in which its factors can come from the same spike or from different
 * ones. Factors from one spike act as one trace whose rate of decay is the sum of theirs. */
#pragma once

#include "model/model.h"

enum { MAX_FACTORS = 5, MAX_AVERAGES = 48 };

/* One cell's spikes, filtered. With an infinite `decay` it is the spike train itself. */
typedef struct {
    bool is_post;
    double decay;
} Factor;

/* Of a product of factors, in which no two count the same spike. */
typedef struct {
    const Formula *formula;
    const Monomial *term; /* that it is part of */
    int count;
    Factor factors[MAX_FACTORS];
} Average;

typedef struct {
    int count;
    Average items[MAX_AVERAGES];
} Averages;

/* Returns NULL, or else what the rule has that cannot be averaged. */
const char *averages_of(const Rule *rule, Averages *averages);

/* dw/dt, given the value of each average. */
double averages_drift(const Averages *averages, const double *values, double w);

static inline double factor_mean(Factor factor, double rate) {
    return isinf(factor.decay) ? rate : rate / factor.decay;
}
