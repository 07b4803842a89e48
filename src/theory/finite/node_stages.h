/* What is worked out from the nodes' state. Each group of functions has a source file of its own. */
#pragma once

#include "model/model.h"
#include "theory/coupling.h"
#include "theory/finite/node_state.h"

/* The mean input and the noise that each node gets at given rates. */

/* Sets `wirings`, `input_sd` and `drives` from the rates. */
void node_input_update(Nodes *nodes, const NodeWeights *weights);
/* After node_input_update: the part of a node's mean input that comes through one pair, over the presynaptic
 * rate. */
double node_input_strength(const Nodes *nodes, const NodeWeights *weights, int channel, size_t pair);
/* After node_input_update: sets `sensitivities`, d(input)/d(rate). */
void node_input_differentiate(Nodes *nodes, const NodeWeights *weights);

/* How the weights between two nodes move. */

/* After solving: the value of each of a rule's averages, for one pair of nodes. */
void node_drift_averages(const Nodes *nodes, const NodeWeights *weights, int projection, size_t pair,
                         double *values);

/* Whether the self-consistent rates are stable. */

/* After solving: NULL if they are, and else what to expect. */
const char *stability_trouble(Nodes *nodes, const NodeWeights *weights);

/* From solved nodes to what a run would measure. */

/* Without `with_stability`, the point is taken to be stable. */
Point node_point(Nodes *nodes, const NodeWeights *weights, Pool *pool, bool with_stability);

/* A short, periodic stand-in for a correlated input's rate, with the statistics of a much longer one. */

/* The rate of the input's cells in each of `steps` steps. Its mean is exactly the input's rate. */
float *mother_train_rates(Pool *pool, const Group *input, double dt, size_t steps);

/* The range in which the finite-size theory has been validated. docs/finite-size.md gives the evidence. */

/* NULL, or else why the model lies outside it. */
const char *range_why_unsupported(Pool *pool, const Model *model, const Coupling *couplings,
                                  size_t epoch_count);
