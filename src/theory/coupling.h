/* Projections and drives as a mean-field theory sees them. */
#pragma once

#include "model/model.h"

#include <complex.h>

typedef struct {
    const ProjectionSpec *spec; /* NULL for a drive */
    const Synapse *synapse;
    int from, to;       /* drives are numbered after the groups */
    double sources;     /* the mean number of one cell's synapses */
    double own_share;   /* of the variance of a cell's input: the part that other cells do not share */
    bool fixed_degree;  /* all cells have the same number of synapses */
    double mean, sd;    /* of the initial weights, after cutting and clipping */
    double charge;      /* in mV, of a spike with weight 1; a conductance's is at the onset voltage */
    double conductance; /* the area under g/C of that spike, or 0 */
} Coupling;

/* One for each of the model's channels. */
Coupling *couplings_create(Pool *pool, const Model *model);

/* The voltage near which a cell decides to fire. */
static inline double onset_voltage(const Neuron *neuron) {
    return is_leaky(neuron) ? neuron->v_th : fmin(neuron->v_t, neuron->v_th);
}

/* A shape's share of the charge of a synapse. */
double shape_share(const Synapse *synapse, const Shape *shape);
/* The mean time that the charge takes to flow. */
double synapse_mean_time(const Synapse *synapse);
/* The Laplace transform of its time course, which is 1 at s = 0. */
double complex synapse_transform(const Synapse *synapse, double complex s);
