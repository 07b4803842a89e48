/* The input that each node gets. A cell's mean input is high because it happens to have more synapses from
 * strong excitatory sources, or fewer from strong inhibitory ones. So its quantile sets how many it has from
 * each presynaptic node, and those numbers give its input and its noise, whatever its own weights become. */
#include "theory/finite/node_stages.h"

#include <string.h>

/* The mean number of a cell's synapses from one presynaptic node. */
static double sources_of(const Nodes *nodes, int k, size_t pre) {
    return nodes->couplings[k].sources * nodes->shares[pre];
}

static double rate_of(const Nodes *nodes, int k, size_t pre) {
    return nodes->cells[(size_t)nodes->couplings[k].from * NODES + pre].rate;
}

static size_t target_of(const Nodes *nodes, int k, size_t pair) {
    return (size_t)nodes->couplings[k].to * NODES + pair / NODES;
}

/* The covariance over cells between their mean input and that which they get from one presynaptic node
 * through weights of this mean and sd, over that node's rate. */
static double alignment_of(const Nodes *nodes, int k, size_t pre, double mean, double sd) {
    const Coupling *coupling = &nodes->couplings[k];
    const NodeWiring *wiring = &nodes->wirings[k];
    return sources_of(nodes, k, pre) * coupling->charge * coupling->charge *
           (coupling->own_share * wiring->excess[pre] * mean + wiring->sd[pre] * sd * rate_of(nodes, k, pre));
}

/* Half the derivative of the variance of the mean input, by a presynaptic node's rate. */
static double scatter_of(const Nodes *nodes, int k, size_t pre) {
    return alignment_of(nodes, k, pre, nodes->wirings[k].mean[pre], nodes->wirings[k].sd[pre]);
}

/* With a fixed in-degree, one more synapse from a node means one fewer from the others. */
static void describe_sources(Nodes *nodes, const NodeWeights *weights, int k) {
    NodeWiring *wiring = &nodes->wirings[k];
    double usual = 0;
    for (size_t pre = 0; pre < NODES; pre++) {
        wiring->mean[pre] = wiring->sd[pre] = 0;
        for (size_t post = 0; post < NODES; post++) {
            wiring->mean[pre] += nodes->shares[post] * weights[k].mean[post * NODES + pre];
            wiring->sd[pre] += nodes->shares[post] * weights[k].sd[post * NODES + pre];
        }
        wiring->excess[pre] = wiring->mean[pre] * rate_of(nodes, k, pre);
        usual += nodes->shares[pre] * wiring->excess[pre];
    }
    if (nodes->couplings[k].fixed_degree)
        for (size_t pre = 0; pre < NODES; pre++)
            wiring->excess[pre] -= usual;
}

static void find_input_spread(Nodes *nodes, const NodeWeights *weights) {
    double variances[MAX_THEORY_POPULATIONS] = {0};
    for (int k = 0; k < model_channel_count(nodes->model); k++) {
        describe_sources(nodes, weights, k);
        for (size_t pre = 0; pre < NODES; pre++)
            variances[nodes->couplings[k].to] += scatter_of(nodes, k, pre) * rate_of(nodes, k, pre);
    }
    for (int a = 0; a < nodes->model->population_count; a++)
        nodes->input_sd[a] = sqrt(fmax(variances[a], 0) + 1e-12);
}

static double tilt_of(const Nodes *nodes, size_t node) {
    return nodes->quantiles[node] / nodes->input_sd[node / NODES];
}

static double mean_strength(const Nodes *nodes, const NodeWeights *weights, int k, size_t pair) {
    return sources_of(nodes, k, pair % NODES) * nodes->couplings[k].charge * weights[k].mean[pair];
}

/* Only the number of synapses stops at 0. The solver needs the sum to be continuous there. */
double node_input_strength(const Nodes *nodes, const NodeWeights *weights, int channel, size_t pair) {
    return nodes->wirings[channel].counts[pair] * mean_strength(nodes, weights, channel, pair) +
           tilt_of(nodes, target_of(nodes, channel, pair)) *
               alignment_of(nodes, channel, pair % NODES, 0, weights[channel].sd[pair]);
}

static void add_channel(Nodes *nodes, const NodeWeights *weights, int k) {
    const Coupling *coupling = &nodes->couplings[k];
    NodeWiring *wiring = &nodes->wirings[k];
    double kick = coupling->conductance > 0
                      ? coupling->conductance *
                            noise_force(&nodes->model->groups[coupling->to].neuron, coupling->synapse)
                      : coupling->charge;
    for (size_t pair = 0; pair < PAIRS; pair++) {
        size_t node = target_of(nodes, k, pair), pre = pair % NODES;
        wiring->counts[pair] =
            fmax(1 + tilt_of(nodes, node) * coupling->own_share * coupling->charge * wiring->excess[pre], 0);
        double rate = rate_of(nodes, k, pre), j = weights[k].mean[pair], sd = weights[k].sd[pair],
               spikes = wiring->counts[pair] * sources_of(nodes, k, pre) * rate,
               input = node_input_strength(nodes, weights, k, pair) * rate;
        wiring->noise[pair] = spikes * kick * kick * (coupling->own_share * j * j + sd * sd);
        NodeInput *drive = &nodes->drives[node];
        drive->input += input;
        drive->deviation += input - (spikes > 0 ? mean_strength(nodes, weights, k, pair) * rate : 0);
        drive->background[nodes->responses.noise.class_of[k]] += wiring->noise[pair];
        drive->background[CONDUCTANCE] += spikes * coupling->conductance * j;
    }
}

void node_input_update(Nodes *nodes, const NodeWeights *weights) {
    find_input_spread(nodes, weights);
    for (size_t node = 0; node < nodes->count; node++)
        nodes->drives[node] = (NodeInput){.input = nodes->epoch->injected[node / NODES]};
    for (int k = 0; k < model_channel_count(nodes->model); k++)
        add_channel(nodes, weights, k);
}

/* A source's rate acts through its own spikes, through the number of synapses that a quantile stands for, and
 * through the spread of the input. */
static void differentiate_node(Nodes *nodes, const NodeWeights *weights, int k, size_t post) {
    const Coupling *coupling = &nodes->couplings[k];
    const NodeWiring *wiring = &nodes->wirings[k];
    size_t node = (size_t)coupling->to * NODES + post;
    const double *counts = wiring->counts + post * NODES, *j = weights[k].mean + post * NODES,
                 *sd = weights[k].sd + post * NODES;
    double displaced = 0, variance = pow(nodes->input_sd[coupling->to], 2);
    if (coupling->fixed_degree)
        for (size_t pre = 0; pre < NODES; pre++)
            displaced += counts[pre] > 0 ? nodes->shares[pre] * j[pre] * rate_of(nodes, k, pre) : 0;
    for (size_t pre = 0; pre < NODES; pre++) {
        double rate = counts[pre] > 0 ? rate_of(nodes, k, pre) : 0,
               regrouped = coupling->own_share * wiring->mean[pre] * (j[pre] * rate - displaced) +
                           wiring->sd[pre] * sd[pre] * rate_of(nodes, k, pre);
        nodes->sensitivities[node * nodes->all + (size_t)coupling->from * NODES + pre] +=
            node_input_strength(nodes, weights, k, post * NODES + pre) +
            tilt_of(nodes, node) * sources_of(nodes, k, pre) * coupling->charge * coupling->charge *
                regrouped -
            nodes->drives[node].deviation * scatter_of(nodes, k, pre) / variance;
    }
}

void node_input_differentiate(Nodes *nodes, const NodeWeights *weights) {
    memset(nodes->sensitivities, 0, nodes->count * nodes->all * sizeof(double));
    for (int k = 0; k < model_channel_count(nodes->model); k++)
        for (size_t post = 0; post < NODES; post++)
            differentiate_node(nodes, weights, k, post);
}
