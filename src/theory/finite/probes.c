/* Integrates the probe cells, and tallies their spikes. */
#include "theory/finite/probes.h"

#include "base/slice.h"
#include "kernels/membrane.h"

#include <gsl/gsl_statistics_float.h>

static Probes probes_of(const Neuron *neuron, double dt, const double *inputs, bool conducts) {
    const struct Adaptation *adaptation = &neuron->adaptation;
    Probes probes = {.membrane = membrane_of(neuron, dt, 0),
                     .is_plain = neuron_is_plain_eif(neuron) && !conducts,
                     .has_upswing = !is_leaky(neuron),
                     .onset = (float)onset_voltage(neuron),
                     .e_l = (float)neuron->e_l,
                     .floor = neuron->has_floor ? (float)neuron->v_min : -INFINITY,
                     .refractory_steps = (float)round(neuron->refractory / dt)};
    if (neuron->threshold.tau > 0) {
        probes.raise_jump = (float)neuron->threshold.jump;
        probes.raise_decay = (float)exp(-dt / neuron->threshold.tau);
    }
    if (adaptation->tau > 0) {
        probes.w_decay = (float)exp(-dt / adaptation->tau);
        probes.w_pull = (float)((1 - probes.w_decay) * dt * adaptation->a / neuron->capacitance);
        probes.w_jump = (float)(dt * adaptation->b / neuron->capacitance);
    }
    for (int i = 0; i < PROBE_CELLS; i++) {
        probes.bias[i] = (float)(probes.membrane.bias + dt * inputs[i]);
        probes.v[i] = (float)neuron->v_re;
    }
    return probes;
}

/* The input and the conductance are for one step. `means` are of the part of each path that is used, and
 * would shift every rate. */
static void mix_noise(Noise *noise, const Neuron *neuron, const double *background, const float *means,
                      size_t first, float *input, float *conductance) {
    for (size_t step = 0; step < NOISE_RUN; step++) {
        input[step] = 0;
        conductance[step] = (float)(noise->dt * background[CONDUCTANCE]);
    }
    for (int c = 0; c < noise->count; c++) {
        if (background[c] == 0)
            continue;
        const Synapse *synapse = noise->classes[c].synapse;
        const float *path = noise_path(noise, c) + first;
        double size = noise->dt * sqrt(background[c]);
        float opening = synapse->unit == WEIGHT_NS ? (float)(size / noise_force(neuron, synapse)) : 0;
        float push =
            (float)(opening > 0 ? opening * (synapse->shapes->reversal - onset_voltage(neuron)) : size);
        for (size_t step = 0; step < NOISE_RUN; step++) {
            input[step] += push * (path[step] - means[c]);
            conductance[step] += opening * (path[step] - means[c]);
        }
    }
}

/* Windows overlap, and start at every bin. */
enum { BINS_IN_WINDOW = 4 };

typedef struct {
    double spikes, first, last, interval_squares;
    double marks[BINS_IN_WINDOW], count_sum, count_squares; /* `spikes` at the last bins' ends */
} ProbeTally;

static void close_bin(ProbeTally *tallies, size_t bin) {
    for (ProbeTally *tally = tallies; tally < tallies + PROBE_CELLS; tally++) {
        double count = bin >= BINS_IN_WINDOW ? tally->spikes - tally->marks[bin % BINS_IN_WINDOW] : 0;
        tally->count_sum += count;
        tally->count_squares += count * count;
        tally->marks[bin % BINS_IN_WINDOW] = tally->spikes;
    }
}

static void add_spike(ProbeTally *tally, double step) {
    double interval = tally->spikes++ > 0 ? step - tally->last : 0;
    tally->first = tally->spikes > 1 ? tally->first : step;
    tally->interval_squares += interval * interval;
    tally->last = step;
}

/* A cell that fired only a few times is taken to be Poisson, as rare spikes are. */
static Firing firing_of(const ProbeTally *tally, double time, double windows) {
    double trust = tally->spikes / (tally->spikes + 10), span = tally->last - tally->first;
    Firing firing = {tally->spikes / time, 1, 1};
    if (tally->spikes > 2 && tally->count_sum > 0) {
        firing.cv +=
            trust * (sqrt(fmax(tally->interval_squares * (tally->spikes - 1) / (span * span) - 1, 0)) - 1);
        firing.fano += trust * (tally->count_squares / tally->count_sum - tally->count_sum / windows - 1);
    }
    return firing;
}

void probes_measure(Noise *noise, const Neuron *neuron, const double *background, const double *inputs,
                    double window, double effort, Firing *firing) {
    double total = 0;
    bool conducts = background[CONDUCTANCE] > 0;
    for (int c = 0; c < noise->count; c++) {
        total += background[c];
        conducts |= background[c] > 0 && noise->classes[c].synapse->unit == WEIGHT_NS;
    }
    /* Strong noise comes with high rates, which take less time to count. */
    double share = fmax(
        fmin(pow(neuron->v_th - neuron->v_re, 2) / effective_tau(neuron, background) / total, effort), 0.05);
    size_t steps = round_up((uint64_t)((double)noise->steps * share), NOISE_RUN), bins = 0,
           bin_steps = (size_t)fmax(fmin(window / noise->dt, (double)steps / 100) / BINS_IN_WINDOW, 1);
    Probes probes = probes_of(neuron, noise->dt, inputs, conducts);
    float means[MAX_NOISE_CLASSES] = {0};
    for (int c = 0; c < noise->count; c++)
        means[c] = background[c] > 0 && steps < noise->steps
                       ? (float)gsl_stats_float_mean(noise_path(noise, c), 1, steps)
                       : 0;
    ProbeTally tallies[PROBE_CELLS] = {0};
    for (size_t first = 0; first < steps; first += NOISE_RUN) {
        float input[NOISE_RUN], conductance[NOISE_RUN];
        uint64_t fired[NOISE_RUN];
        mix_noise(noise, neuron, background, means, first, input, conductance);
        kernels_best()->advance_probes(&probes, input, conductance, NOISE_RUN, fired);
        for (size_t step = 0; step < NOISE_RUN; step++) {
            for (uint64_t mask = fired[step]; mask; mask &= mask - 1)
                add_spike(&tallies[__builtin_ctzll(mask)], (double)(first + step));
            if (first + step == bins * bin_steps)
                close_bin(tallies, bins++);
        }
    }
    for (int i = 0; i < PROBE_CELLS; i++)
        firing[i] = firing_of(&tallies[i], (double)steps * noise->dt, (double)(bins - BINS_IN_WINDOW));
}
