/* The finite-size theory at given weights. Cells of a population differ in their mean input, which is
 * Gaussian (Amit and Brunel 1997), and each Gauss-Hermite node stands for the cells at one quantile of it.
 * Weights are kept for each pair of nodes. */
#pragma once

#include "theory/finite/node_state.h"

/* The quantiles of a standard normal distribution, and the share of cells at each. */
void nodes_quadrature(double *quantiles, double *shares);
/* False if the model has too many kinds of noise. */
bool nodes_create(Nodes *nodes, Pool *pool, const Spectra *spectra, const Coupling *couplings);
/* Makes the next solution start from these rates of the populations. */
void nodes_guess(Nodes *nodes, const double *rates);

/* Finds the self-consistent rates. */
bool nodes_solve(Nodes *nodes, const NodeWeights *weights);
/* After solving: sets `gains`. */
bool nodes_find_gains(Nodes *nodes, const NodeWeights *weights);
/* After solving: sets `jacobian` to one less d(input)/d(input). */
void nodes_linearise(Nodes *nodes, const NodeWeights *weights);
