/* How one cell fires under a constant input and a background of noise. Tables against the input are made on a
 * lattice of backgrounds, when first needed, and interpolated. */
#pragma once

#include "theory/finite/noise.h"

typedef struct {
    const Model *model;
    Noise noise;
    struct Table *tables;
    int allowance;  /* of further tables */
    double give_up; /* the time at which that ends too */
} Responses;

/* A cell's response in one background. */
typedef struct {
    int count;
    const struct Table *tables[BACKGROUND + 1];
    double weights[BACKGROUND + 1];
    double rheobase, spread; /* of the input, for this background */
} Curve;

/* A rough curve takes a fifth of the time, and is good only for rates. False once the allowance of tables is
 * spent. */
bool responses_curve(Responses *responses, int population, const double *background, bool rough,
                     Curve *curve);

typedef struct {
    double rate, slope, cv, fano;
} Response;

Response curve_at(const Curve *curve, double input);
/* The input that gives this rate. */
double curve_input_for(const Curve *curve, double rate);

/* The time that a rate takes to follow its input. An exponential cell answers a fast change dI by moving its
 * rate at r dI / delta_t, and a leaky one at once. */
static inline double response_time(const Neuron *neuron, double rate, double slope) {
    if (is_leaky(neuron))
        return 0;
    return neuron->delta_t * slope < neuron->tau_m * rate ? neuron->delta_t * fmax(slope, 0) / rate
                                                          : neuron->tau_m;
}
