/* The interface of a kind of input layer. A new one is one file with an InputKind, and a row in input.c.
 *
 * Its spikes must follow from the seed and the step, so that every rank makes all of them, and a checkpoint
 * needs none of its state. */
#pragma once

#include "base/random.h"
#include "model/features.h"
#include "network/spikes.h"

typedef struct {
    const struct InputKind *kind;
    void *own; /* the kind's data */
    const Model *model;
    const Group *group;
    RandomKey key;
    int64_t start, stop;
    double highest_rate, dt;
    Pool pool;
} Input;

/* During step number `step`, unless it differs between cells. */
static inline double input_rate(const Input *input, int64_t step) {
    return input->group->course ? course_at(input->group->course, input->dt, step - 1) : input->group->rate;
}

typedef struct InputKind {
    Features supports; /* of input_features */
    /* Adds the spikes of a step in which the layer is on. */
    void (*draw)(Input *input, int64_t step, Spikes *spikes);
    /* `create` and `release` may be NULL. */
    void (*create)(Input *input);
    void (*release)(Input *input);
} InputKind;
