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
} TraceProducts;

/* A program, and the operands in it that stand for a batch's weights. */
typedef struct {
    Program program;
    Operand **weights;
    size_t count;
} BoundProgram;

typedef struct {
    const Rule *rule;
    const Formula *formula;
    const Kernels *kernels;
    TraceProducts pre, post;  /* which the caller fills */
    BoundProgram evaluation;  /* stores the formula's values */
    BoundProgram application; /* adds them to the weights, and clips those */
    float *changes;
} Update;

void update_create(Update *update, Pool *pool, const Rule *rule, int formula, const Kernels *kernels);
/* The formula's value for each of the weights. */
void update_evaluate(Update *update, float *w, size_t count, float *out);
void update_apply(Update *update, const Batch *batch);

/* Adds to the batch's weights, and clips them. */
static inline void update_add(const Update *update, const Batch *batch, const float *changes) {
    update->kernels->replay.add(batch, changes, (float)update->rule->low, (float)update->rule->high);
}
