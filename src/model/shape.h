/* The time constants and the size of one shape of a synapse. */
#pragma once

#include "model/model.h"

/* A time constant is 0 for a stage that the shape lacks. */
static inline double shape_fall(const Shape *shape) {
    return shape->kind == SHAPE_DELTA ? 0 : shape->tau;
}

static inline double shape_rise(const Shape *shape) {
    if (shape->kind == SHAPE_DOUBLE_EXPONENTIAL)
        return shape->tau_rise;
    return shape->kind == SHAPE_ALPHA ? shape->tau : 0;
}

/* What a 1 in the first stage comes to: the area under the level for weights in mV, and else its peak, times
 * the capacitance so that currents are in mV/ms. */
static inline double shape_response_size(const Neuron *neuron, WeightUnit unit, const Shape *shape) {
    double tau = shape->tau, rise = shape_rise(shape);
    if (unit <= WEIGHT_MV)
        return shape->kind == SHAPE_EXPONENTIAL ? tau : tau * rise;
    if (shape->kind == SHAPE_EXPONENTIAL)
        return neuron->capacitance;
    double peak_time = rise == tau ? tau : log(tau / rise) / (1 / rise - 1 / tau);
    return neuron->capacitance * tau * exp(-peak_time / rise);
}

/* The area under the current or the conductance over C, for a weight of 1. */
static inline double shape_area(const Neuron *neuron, WeightUnit unit, const Shape *shape) {
    if (unit <= WEIGHT_MV || shape->kind == SHAPE_DELTA)
        return shape->scale;
    return shape->scale * shape_response_size(neuron, WEIGHT_MV, shape) /
           shape_response_size(neuron, unit, shape);
}
