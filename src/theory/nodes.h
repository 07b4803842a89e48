/* The finite-size theory at given weights. Cells of a population differ in their mean input, which is
 * Gaussian, and each Gauss-Hermite node stands for the cells at one quantile of it. Weights are kept for each
 * pair of nodes. */
#pragma once

#include "theory/response.h"
#include "theory/spectra.h"

enum { PAIRS = NODES * NODES };

/* A projection's weights, as [postsynaptic node][presynaptic node]. */
typedef struct {
    double mean[PAIRS], sd[PAIRS];
} NodeWeights;

/* What follows for a projection from its weights and the rates. */
typedef struct {
    double mean[NODES], sd[NODES]; /* the weights from each presynaptic node, averaged over the cells */
    double counts[PAIRS];          /* how many synapses a pair has, against the average */
} NodeWiring;

/* What a node gets from all its sources. */
typedef struct {
    double input, deviation; /* the mean input, and the part of it that is due to the node's quantile */
    double noise[MAX_NOISE_CLASSES];
} Drive;

typedef struct {
    const Model *model;
    const Spectra *spectra;
    const Epoch *epoch;
    Responses *responses;
    double *quantiles, shares[NODES];
    size_t count; /* of the populations' nodes; those of the inputs follow them */
    bool solved;  /* so that `inputs` is a good start for the next solution */
    bool out_of_tables;
    double *inputs; /* mean, in mV/ms */
    Response *cells;
    Curve *curves;
    double *noise,
        *noise_gaps; /* [node][class]: that the curves are for, and how far the rates' own was from it */
    NodeWiring *wirings;
    Drive *drives;
    double input_sd[MAX_POPULATIONS];
    double *group_rates, *group_gains;                                   /* as in a Point */
    double *gains, *residuals, *trial, *step, *sensitivities, *jacobian; /* work space */
} Nodes;

/* The quantiles of a standard normal distribution, and the share of cells at each. */
void nodes_quadrature(double *quantiles, double *shares);
/* `responses` is NULL if the model has too many kinds of noise. */
Nodes nodes_create(Pool *pool, const Model *model, const Spectra *spectra);
/* Makes the next solution start from these rates of the populations. */
void nodes_guess(Nodes *nodes, const double *rates);

/* drive.c. Sets `wirings`, `input_sd` and `drives` from the rates; then `sensitivities`, d(input)/d(rate). */
void drive_update(Nodes *nodes, const NodeWeights *weights);
void drive_differentiate(Nodes *nodes, const NodeWeights *weights);

/* Finds the self-consistent rates, and their gains. */
bool nodes_solve(Nodes *nodes, const NodeWeights *weights);
/* After solving: the population means. */
Point nodes_point(Nodes *nodes, const NodeWeights *weights, Pool *pool, bool with_stability);
/* After solving: dj/dt as a polynomial in j, for each presynaptic node onto one postsynaptic node. */
void nodes_drift(const Nodes *nodes, const NodeWeights *weights, int projection, int post,
                 Polynomial *drifts);
