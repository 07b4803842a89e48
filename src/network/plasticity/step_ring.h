/* A value for each cell in each of the last few steps. */
#pragma once

#include "kernels/kernels.h"
#include "network/variables.h"

typedef struct {
    size_t length, stride, cells;
    float *values; /* [step][cell] */
    float *filed;  /* [cell][step], as a checkpoint holds it */
} StepRing;

static inline StepRing step_ring_create(Variables *variables, const char *name, size_t length,
                                        size_t stride) {
    return (StepRing){
        length, stride, variables->cells.count,
        variables_add(variables, (Variable){NULL, PER_CELL, ELEMENT_F32, length, .room = length * stride}),
        variables_add(variables, (Variable){name, PER_CELL, ELEMENT_F32, length})};
}

/* A step may lie before the first, by less than the ring's length. */
static inline float *step_ring_at(const StepRing *ring, int64_t step) {
    return ring->values + (size_t)(step + (int64_t)ring->length) % ring->length * ring->stride;
}

/* Before a checkpoint is written, or `back` after one is read. */
static inline void step_ring_file(const StepRing *ring, bool back) {
    float *filed = ring->filed;
    for (size_t cell = 0; cell < ring->cells; cell++) {
        for (size_t slot = 0; slot < ring->length; slot++, filed++) {
            float *value = ring->values + slot * ring->stride + cell;
            *(back ? value : filed) = *(back ? filed : value);
        }
    }
}
