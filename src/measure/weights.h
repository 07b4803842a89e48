/* Statistics of a projection's weights, with the same bits on any number of ranks. */
#pragma once

#include "network/synapses/delayed_rows.h"
#include "ranks/team.h"

/* All 0 without synapses; the mean and sd are NaN if a weight is not finite. */
typedef struct {
    double count, mean, sd, low, high;
    double rate_covariance;    /* of j with the presynaptic rate, over synapses */
    double positive, negative; /* how many have each sign; not counted in a sample */
} WeightSummary;

/* Collective. Over all synapses of a projection with one delay. `pre_rates` is NULL before the first step,
 * and only then. */
WeightSummary weights_summarise(const Team *team, const Projection *projection, const double *pre_rates);
/* Collective. Fills in the summaries of the projections that leave a source; those are by the model's
 * numbers. */
void weights_summarise_delayed(const Team *team, const DelayedRows *rows, const DelayedSource *source,
                               const double *pre_rates, WeightSummary *summaries);

/* A fixed random sample, which gives every synapse the same chance and spreads over all rows. */
typedef struct {
    VECTOR(Segment) runs;
    VECTOR(uint32_t) rows;
    bool whole;
} WeightSample;

enum { SAMPLED_SYNAPSES = 8192 };

void weight_sample_create(WeightSample *sample, const Projection *projection);
void weight_sample_free(WeightSample *sample);
/* Collective. */
WeightSummary weight_sample_summarise(const Team *team, const Projection *projection,
                                      const WeightSample *sample);
