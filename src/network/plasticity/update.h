/* One part of a rule, made ready to be applied to a batch of synapses at a time. */
#pragma once

#include "network/plasticity/readings.h"

/* The most synapses in a batch. */
enum { BATCH_LENGTH = 2048 };

/* The different products of one side's traces in a formula, each with an array of its values in the batch. */
typedef struct {
    int count;
    Product products[MAX_TERMS];
    float *values[MAX_TERMS];
} TraceProducts;

/* A program, and the operands in it that stand for a batch's own arrays. */
typedef struct {
    Program program;
    size_t count;
    struct Binding {
        Operand *operand;
        int column;
    } * bindings;
    bool leaves_changes; /* which must then be added to the weights and their residuals */
} BoundProgram;

typedef struct {
    const Rule *rule;
    const Kernels *kernels;
    /* The caller fills the arrays of these products, and of the readings that have a bit in `fed`. */
    TraceProducts pre, post;
    uint64_t fed;
    float *feeds[READINGS];
    size_t step_count;
    BoundProgram *steps;
    BoundProgram evaluation; /* stores a polynomial's values */
    /* With a gated drift: from what is stored to the weight, and back. */
    BoundProgram opening, closing;
    float *changes;
} Update;

typedef struct {
    int part;
    bool has_products;     /* and otherwise the traces of the cells are readings like any other */
    const TraceSpec *gate; /* of a gated drift, or NULL */
    bool skips_unchanged;  /* synapses, for statements that do not use w */
} UpdateKind;

void update_create(Update *update, Projection *projection, Readings *readings, UpdateKind kind);
/* A polynomial's value for each of the weights. */
void update_evaluate(Update *update, float *w, size_t count, float *out);
void update_run(const Update *update, const BoundProgram *program, const Batch *batch);
void update_apply(const Update *update, const Batch *batch);

/* Adds to the batch's weights, and clips them. */
static inline void update_add(const Update *update, const Batch *batch, const float *changes) {
    update->kernels->replay.add(batch, changes, (float)update->rule->low, (float)update->rule->high);
}
