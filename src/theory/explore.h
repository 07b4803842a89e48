/* The paper's theory away from the model's own weights, in the first epoch. Each adds a JSON member or text.
 */
#pragma once

#include "theory/theory.h"

typedef struct {
    int projection;
    double low, high;
    int count;
} Axis;

enum { MAX_AXES = 2, MAX_AXIS_POINTS = 500 };

/* dj/dt over a range or a grid of weights. The last axis changes fastest. */
void explore_scan(const Theory *theory, const Axis *axes, size_t axis_count, bool as_json, Text *out);

/* Rates and covariances after adding `changes` to the initial j of each projection, to first order and
 * exactly. */
void explore_perturbation(const Theory *theory, const double *changes, bool as_json, Text *out);
