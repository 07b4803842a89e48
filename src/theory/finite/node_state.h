/* What the finite-size theory knows about each node: a class of cells with the same mean input. */
#pragma once

#include "theory/averages.h"
#include "theory/finite/cell_response.h"
#include "theory/spectra.h"

enum { PAIRS = NODES * NODES };

/* A channel's weights, as [postsynaptic node][presynaptic node]. */
typedef struct {
    double mean[PAIRS], sd[PAIRS];
} NodeWeights;

/* What follows for a channel from its weights and the rates. */
typedef struct {
    double mean[NODES], sd[NODES]; /* the weights from each presynaptic node, averaged over the cells */
    double excess[NODES];          /* the weight times the rate that one more synapse from it would add */
    double counts[PAIRS];          /* how many synapses a pair has, against the average */
    double noise[PAIRS];           /* the intensity that those give */
} NodeWiring;

/* What a node gets from all its sources. */
typedef struct {
    double input, deviation; /* the mean input, and the part of it that is due to the node's quantile */
    double background[BACKGROUND];
} NodeInput;

/* A plastic projection's rule. */
typedef struct {
    Averages averages;
    double (*gains)[PAIRS]; /* [average]: the factor by which correlated input raises it */
} NodeRule;

typedef struct {
    const Model *model;
    const Coupling *couplings;
    const Spectra *spectra;
    const Epoch *epoch;
    bool is_plain_eif; /* kind of network */
    Responses responses;
    double *quantiles, shares[NODES];
    size_t count, all; /* of the populations' nodes, and with those of the inputs and then the drives */
    bool solved;       /* so that `inputs` is a good start for the next solution */
    bool out_of_tables;
    double *inputs; /* mean, in mV/ms */
    double *shifts; /* the further constant input that would move the rate as much as correlated input does */
    Response *cells;
    Curve *curves;
    /* [node][BACKGROUND]: that the curves are for, and how far the rates' own was from it */
    double *backgrounds, *background_gaps;
    NodeWiring *wirings;
    NodeInput *drives;
    NodeRule **rules; /* for each projection, or NULL */
    double input_sd[MAX_THEORY_POPULATIONS], *group_rates;
    double *gains;        /* [node][group]: how its rate follows a slow push to that group's */
    double *shared_gains; /* [node][input]: the same for correlated inputs, whose changes are large */
    double *residuals, *trial, *step, *sensitivities, *jacobian; /* work space */
} Nodes;

static inline const Neuron *node_neuron(const Nodes *nodes, size_t node) {
    return &nodes->model->groups[node / NODES].neuron;
}

static inline bool is_correlated_now(const Nodes *nodes, int group) {
    return nodes->model->groups[group].correlation > 0 && nodes->epoch->input_rates[group] > 0;
}
