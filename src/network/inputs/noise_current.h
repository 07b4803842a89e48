/* A Gaussian current of its own for each cell: an Ornstein-Uhlenbeck process, or a value that is held for a
 * while. */
#pragma once

#include "base/random.h"
#include "kernels/kernels.h"
#include "model/model.h"
#include "network/variables.h"

/* In one population, and in units of its sd. */
typedef struct {
    const Model *model;
    const Current *current;
    const Kernels *kernels;
    Slice cells;
    RandomKey shared_key; /* which is the same in all populations */
    uint64_t key;
    int64_t
        draw; /* that the values are from, counted from time 0 so that a later `start` gives other numbers */
    float *values;
} NoiseCurrent;

NoiseCurrent noise_current_create(Variables *variables, const Model *model, const Current *current,
                                  const Group *population, const Kernels *kernels);
/* Sets the values of the step after `step`, and returns the next step at which it must be called. A call in
 * between changes nothing. */
int64_t noise_current_update(NoiseCurrent *noise, int64_t step);
