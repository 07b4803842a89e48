/* One of a rule's formulas, made ready to be worked out for a batch of synapses at a time. */
#pragma once

#include "kernels/kernels.h"
#include "model/model.h"

/* The most synapses in a batch. */
enum { BATCH_LENGTH = 2048 };

/* The different products of one side's traces in a formula. */
typedef struct {
    int count;
    Product products[MAX_TERMS];
} TraceProducts;

typedef struct {
    const Rule *rule;
    const Formula *formula;
    const ReplayKernels *kernels;
    TraceProducts pre, post; /* whose values the caller gives to `arrays` */
    ArrayFormula arrays;
} Update;

void update_create(Update *update, Pool *pool, const Rule *rule, int formula, const Kernels *kernels);
