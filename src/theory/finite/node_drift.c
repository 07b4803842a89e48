/* Adds to the product of two cells' rates what makes their spikes depend on each other. */
#include "theory/finite/node_stages.h"

typedef struct {
    const Coupling *coupling;
    const Response *cells[2]; /* presynaptic and postsynaptic */
    double evoked, lag;       /* the spikes that one presynaptic spike adds, and the rate's response time */
} Pair;

/* The Laplace transform of a cell's autocovariance, with its intervals taken to follow a gamma distribution.
 */
static double own_covariance(const Response *cell, double decay) {
    if (cell->rate < 1e-9 || isinf(decay))
        return 0;
    double variance = fmax(cell->cv * cell->cv, 1e-4);
    return cell->rate * (1 / expm1(log1p(decay * variance / cell->rate) / variance) - cell->rate / decay);
}

/* The covariance with a trace that comes from the spikes that a presynaptic one evokes. Their news goes up
 * the dendrite and back. */
static double evoked_covariance(const Pair *pair, double decay) {
    if (isinf(decay))
        return 0;
    return pair->cells[0]->rate * pair->evoked * creal(synapse_transform(pair->coupling->synapse, decay)) *
           exp(-2 * decay * pair->coupling->spec->dendritic_delay) / (1 + decay * pair->lag);
}

static double covariance_of(const Pair *pair, Factor a, Factor b) {
    const Response *cell = pair->cells[a.is_post];
    double sum = a.is_post == b.is_post ? own_covariance(cell, a.decay) + own_covariance(cell, b.decay)
                                        : evoked_covariance(pair, a.is_post ? b.decay : a.decay);
    return isinf(a.decay + b.decay) ? sum : sum / (a.decay + b.decay);
}

/* Of the factors that are not in the set `left_out`. */
static double product_of_means(const Pair *pair, const Average *average, unsigned left_out) {
    double product = 1;
    for (int i = 0; i < average->count; i++)
        product *= left_out >> i & 1
                       ? 1
                       : factor_mean(average->factors[i], pair->cells[average->factors[i].is_post]->rate);
    return product;
}

void node_drift_averages(const Nodes *nodes, const NodeWeights *weights, int projection, size_t pair,
                         double *values) {
    const Coupling *coupling = &nodes->couplings[projection];
    const NodeRule *rule = nodes->rules[projection];
    size_t post = pair / NODES, target = (size_t)coupling->to * NODES + post;
    const Response *cell = &nodes->cells[target];
    Pair both = {coupling,
                 {&nodes->cells[(size_t)coupling->from * NODES + pair % NODES], cell},
                 .lag = response_time(node_neuron(nodes, target), cell->rate, cell->slope)};
    for (size_t pre = 0; pre < NODES; pre++)
        both.evoked += nodes->shares[pre] * weights[projection].mean[post * NODES + pre] * coupling->charge *
                       cell->slope;
    for (int index = 0; index < rule->averages.count; index++) {
        const Average *average = &rule->averages.items[index];
        values[index] = product_of_means(&both, average, 0) * rule->gains[index][pair];
        for (int a = 0; a < average->count; a++)
            for (int b = 0; b < a; b++)
                values[index] += covariance_of(&both, average->factors[a], average->factors[b]) *
                                 product_of_means(&both, average, 1U << a | 1U << b);
    }
}
