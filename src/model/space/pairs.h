/* Works out an expression for pairs of cells, and how many synapses a projection has where. */
#pragma once

#include "base/slice.h"
#include "model/model.h"

enum { TARGET_BINS = 512 }; /* equal slices of a projection's target group */

/* An expression's inputs, for all cells of the two groups. */
typedef struct {
    const PairExpression *expression;
    const double *columns[MAX_PAIR_INPUTS];
} PairTable;

/* `expression` may be NULL. */
PairTable pair_table_create(Pool *pool, const Model *model, const ProjectionSpec *spec,
                            const PairExpression *expression);
/* Sets the unknowns of the two cells, which go by their ids in the groups. */
void pair_table_look_up(const PairTable *table, uint32_t pre, uint32_t post, double *unknowns);
double pair_table_value(const PairTable *table, uint32_t pre, uint32_t post);
double pair_table_bytes(const Model *model, const ProjectionSpec *spec, const PairExpression *expression);

/* Rounding may take a probability this far past 0 or 1. */
#define PROBABILITY_SLACK 1e-5

static inline bool is_probability(double p) {
    return p >= -PROBABILITY_SLACK && p <= 1 + PROBABILITY_SLACK;
}

/* Always false. */
bool pairs_fail_for_p(const ProjectionSpec *spec, uint32_t pre, uint32_t post, double p, Error *error);

typedef struct {
    double mean, sd;
    bool has_odd_pair; /* whose value is no probability */
    uint32_t odd_pair[2];
    double odd_value;
} PairSample;

/* Over some pairs of the cells that the projection can connect. If `by_target` is given, it takes enough of
 * them to estimate the sum over all pairs for each of the TARGET_BINS. */
PairSample pairs_sample(const Model *model, const ProjectionSpec *spec, const PairExpression *expression,
                        double *by_target);

/* Sets `by_target` of a projection with subsets or a spread. */
void pairs_spread_over_targets(Pool *pool, const Model *model, ProjectionSpec *spec);
/* The synapses that are expected onto a slice of the target group. */
double pairs_onto(const Model *model, const ProjectionSpec *spec, Slice posts);
/* Differs if the subsets, the positions or the expression would give other synapses. `expression` may be
 * NULL. */
uint64_t pairs_checksum(const Model *model, const ProjectionSpec *spec, const PairExpression *expression);
