/* A rule's `every`: statements that run on all synapses at a fixed period. */
#pragma once

#include "base/exact_sum.h"
#include "network/plasticity/batches.h"

/* Adds up each sum over all ranks. A rank that is timed alone has none. */
typedef struct {
    void (*add)(const void *team, ExactSum *sums, size_t count);
    const void *team;
} RankSums;

typedef struct {
    Period period;
    Update update;
    Batches batches;
    RankSums ranks;
    double *sums_in;
    ExactSum *sums_out;
} Every;

void every_create(Every *every, Projection *projection, Readings *readings);
/* Call this before the engine's step, whose spikes the traces must lack. */
void every_take_traces(const Every *every, Readings *readings, int64_t step);
/* The stored weights must be up to date. It is collective if the rule uses sum_out or n_out. */
void every_run(Every *every, Readings *readings, int64_t step);
