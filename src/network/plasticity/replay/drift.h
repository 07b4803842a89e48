/* Catches up a rule's drift, which is defined as an Euler step and a clip in every step. */
#pragma once

#include "network/plasticity/update.h"

typedef struct {
    Update update;
    double dt;
    bool is_linear;
    LinearDrift line;
    DriftArrays arrays;
    float *changes;
} Drift;

void drift_create(Drift *drift, Projection *projection, Readings *readings);
void drift_batch(Drift *drift, const Batch *batch, const Stride *stride);
/* What a weight drifts to in so many steps, in float64. */
double drifted(const Rule *rule, double dt, double w, double steps);
