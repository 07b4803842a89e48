/* One of a rule's formulas, made ready to be worked out for a batch of synapses at a time. */
#pragma once

#include "kernels/kernels.h"
#include "model/model.h"

/* The most synapses in a batch. */
enum { BATCH_LENGTH = 2048 };

/* The different products of one side's traces in a formula, each with an array of its values in the batch. */
typedef struct {
    int count;
    Product products[MAX_TERMS];
    float *values[MAX_TERMS];
} TraceArrays;

typedef struct {
    const Rule *rule;
    const Formula *formula;
    const ReplayKernels *kernels;
    TraceArrays pre, post; /* which the caller fills */
    ArrayTerm terms[MAX_TERMS];
    float
        *operands[FIRST_POWER + MAX_POWERS + 2 * MAX_TERMS]; /* w, its powers, and then the traces' arrays */
    float *changes;
} Update;

/* In on_pre, the presynaptic traces are the same for a whole row. They have no arrays, and the caller
 * multiplies the terms' coefficients by them. */
void update_create(Update *update, Pool *pool, const Rule *rule, int formula, const Kernels *kernels);

/* The formula's value for each of the weights. */
void update_evaluate(Update *update, float *w, size_t count, float *out);

/* Adds `changes` to the batch's weights, and clips them. */
static inline void update_add(const Update *update, const Batch *batch) {
    update->kernels->add(batch, update->changes, (float)update->rule->low, (float)update->rule->high);
}

static inline void update_apply(Update *update, const Batch *batch) {
    update_evaluate(update, batch->w, batch->count, update->changes);
    update_add(update, batch);
}
