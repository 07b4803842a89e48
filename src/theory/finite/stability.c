/* Looks for a growing disturbance of the rates, by eigenvalues or by Nyquist's criterion, as Bos, Diesmann
 * and Helias (2016) do. */
#include "theory/finite/node_stages.h"

#include "theory/finite/nodes.h"
#include "theory/finite/white_cell.h"
#include "theory/linalg.h"

#define UNSTABLE                                                                                             \
    "the rates are unstable: expect oscillations or a runaway, which this theory does not describe"

enum { FREQUENCIES = 200 };

/* Up to 1 kHz, and closer together at the low end. */
static double omega_at(int index) {
    return 2 * M_PI * (1e-5 + 0.1 * index / FREQUENCIES + 0.9 * pow((double)index / FREQUENCIES, 2));
}

/* Rates follow their inputs at once, and inputs follow rates with the source's synaptic time constant. */
static bool is_stable_without_delays(Nodes *nodes, const NodeWeights *weights) {
    nodes_linearise(nodes, weights);
    for (size_t i = 0; i < nodes->count * nodes->count; i++)
        nodes->jacobian[i] /= -nodes->model->groups[i % nodes->count / NODES].tau_syn;
    return linalg_is_stable(nodes->jacobian, nodes->count);
}

/* Adds a node's share to its population's answers, scaled so that slow changes have the tables' slope. */
static void add_answers(const Nodes *nodes, size_t node, Answer *answers) {
    const Neuron *neuron = node_neuron(nodes, node);
    const Response *response = &nodes->cells[node];
    const double *background = nodes->backgrounds + node * BACKGROUND;
    if (nodes->shares[node % NODES] < 0.01 || response->rate < 1e-5)
        return;
    WhiteCell cell =
        white_cell_create(neuron, effective_tau(neuron, background),
                          noise_as_white(&nodes->responses.noise, neuron, background), response->rate);
    double scale =
        nodes->shares[node % NODES] * response->slope / cabs(white_cell_answer(&cell, omega_at(0)).to_input);
    for (int f = 0; f < FREQUENCIES; f++) {
        Answer answer = white_cell_answer(&cell, omega_at(f));
        answers[f].to_input += scale * answer.to_input;
        answers[f].to_intensity += scale * answer.to_intensity;
    }
}

static double complex delay_transform(const Distribution *delay, double omega) {
    enum { BINS = 24 };
    if (delay->kind == DISTRIBUTION_CONSTANT)
        return cexp(-I * omega * delay->mean);
    double low = fmax(delay->low, delay->mean - 4 * delay->sd),
           width = (fmin(delay->high, delay->mean + 4 * delay->sd) - low) / BINS;
    double complex sum = 0;
    for (int bin = 0; bin < BINS; bin++)
        sum += (distribution_share_below(delay, low + (bin + 1) * width) -
                distribution_share_below(delay, low + bin * width)) *
               cexp(-I * omega * (low + (bin + 0.5) * width));
    return sum;
}

/* How a projection's target answers an oscillation of its source's rate, through the mean and the noise. */
static double complex loop_gain(const Nodes *nodes, const NodeWeights *weights, int k, Answer answer,
                                double omega) {
    const Coupling *coupling = &nodes->couplings[k];
    size_t middle = (size_t)coupling->to * NODES + NODES / 2;
    double j = 0, time = synapse_mean_time(coupling->synapse),
           tau = effective_tau(node_neuron(nodes, middle), nodes->backgrounds + middle * BACKGROUND);
    for (size_t pair = 0; pair < PAIRS; pair++)
        j += nodes->shares[pair / NODES] * nodes->shares[pair % NODES] * weights[k].mean[pair] *
             coupling->charge;
    return coupling->sources * j * delay_transform(&coupling->spec->delay, omega) *
           (answer.to_input * synapse_transform(coupling->synapse, I * omega) +
            answer.to_intensity * j * coupling->own_share * tau / (tau + time) / (1 + I * omega * time / 2));
}

/* A mode grows if the determinant of one less the loop winds round 0 as the frequency rises. */
static bool winds(const Nodes *nodes, const NodeWeights *weights, const Answer *answers, Pool *scratch) {
    const Model *model = nodes->model;
    size_t n = (size_t)model->population_count;
    double complex *matrix = NEW(scratch, double complex, n *n), last = 1;
    double phase = 0;
    for (int f = 0; f < FREQUENCIES; f++) {
        for (size_t i = 0; i < n * n; i++)
            matrix[i] = i / n == i % n;
        for (int k = 0; k < model->projection_count; k++) {
            size_t from = (size_t)nodes->couplings[k].from, to = (size_t)nodes->couplings[k].to;
            if (from < n)
                matrix[to * n + from] -=
                    loop_gain(nodes, weights, k, answers[to * FREQUENCIES + (size_t)f], omega_at(f));
        }
        double complex determinant = linalg_determinant(matrix, n);
        if (f == 0 && !(creal(determinant) > 0))
            return true;
        phase += carg(determinant / last);
        last = determinant;
    }
    return !(fabs(phase) < M_PI);
}

const char *stability_trouble(Nodes *nodes, const NodeWeights *weights) {
    if (nodes->is_plain_eif)
        return is_stable_without_delays(nodes, weights) ? NULL : UNSTABLE;
    Pool scratch = {0};
    Answer *answers = NEW(&scratch, Answer, (size_t)nodes->model->population_count * FREQUENCIES);
    for (size_t node = 0; node < nodes->count; node++)
        add_answers(nodes, node, answers + node / NODES * FREQUENCIES);
    bool unstable = winds(nodes, weights, answers, &scratch);
    pool_free(&scratch);
    return unstable ? UNSTABLE : NULL;
}
