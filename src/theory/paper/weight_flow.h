/* The paper's equation for the mean weights, as a dynamical system within one epoch. */
#pragma once

#include "theory/paper/balance.h"

typedef struct {
    const Balance *balance;
    const Epoch *epoch;
    Point work;
    double *scales;   /* a typical size for each plastic j */
    long evaluations; /* left; this keeps the theory quick however large or stiff the model */
} Flow;

enum { MIN_EVALUATIONS = 2000 }; /* that an epoch is allowed */

/* In arithmetic operations, roughly. */
double flow_evaluation_cost(const Model *model);

/* Weights are arrays over the plastic projections. */
Flow flow_create(const Balance *balance);
/* Also renews the allowance of evaluations, of which an epoch gets `share`. */
void flow_enter(Flow *flow, const Epoch *epoch, double share);
/* Whether the allowance, or the time, has run out. */
bool flow_is_spent(const Flow *flow);
void flow_weights_of(const Flow *flow, const Point *point, double *weights);
/* Puts the weights, within their bounds, into `point`. */
void flow_place(const Flow *flow, const double *weights, Point *point);

/* dj/dt, which is 0 where a bound holds j back. False where there is no balance. */
bool flow_velocity(Flow *flow, const double *weights, double *velocity);
/* Integrates from `*time` up to `until`. If that fails, both stay at the last good values. */
bool flow_advance(Flow *flow, double *weights, double *time, double until);

/* The largest difference, each in units of its scale or size. */
double flow_distance(const Flow *flow, const double *a, const double *b);
