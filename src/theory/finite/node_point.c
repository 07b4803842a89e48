/* Averages rates, weights and the variability of spike trains over the nodes. */
#include "theory/finite/node_stages.h"

#include "theory/finite/nodes.h"

#include <gsl/gsl_cdf.h>
#include <string.h>

static void average_projection(const Nodes *nodes, const NodeWeights *weights, int k, Point *point) {
    const Coupling *coupling = &nodes->couplings[k];
    double total = 0, rate = 0, product = 0;
    for (size_t pair = 0; pair < PAIRS; pair++) {
        double share =
                   nodes->shares[pair / NODES] * nodes->shares[pair % NODES] * nodes->wirings[k].counts[pair],
               source = nodes->cells[(size_t)coupling->from * NODES + pair % NODES].rate;
        total += share;
        point->j[k] += share * weights[k].mean[pair];
        rate += share * source;
        product += share * weights[k].mean[pair] * source;
    }
    point->j[k] /= total;
    /* A conductance's current would need the mean voltage. */
    point->currents[k] = coupling->conductance > 0 ? NAN : coupling->sources * coupling->charge * product;
    double covariance = (product - point->j[k] * rate) / total;
    point->j_rate_covariance[k] = fabs(covariance) > 1e-12 * fabs(product) ? covariance : 0;
}

static double gain_of(const Nodes *nodes, size_t node, int group) {
    const Model *model = nodes->model;
    if (group >= model->population_count && is_correlated_now(nodes, group))
        return nodes->shared_gains[node * input_count(model) + (size_t)(group - model->population_count)];
    return nodes->gains[node * (size_t)model->group_count + (size_t)group];
}

static double mean_gain(const Nodes *nodes, int of, int group) {
    double gain = of == group;
    if (of < nodes->model->population_count)
        for (size_t k = 0; k < NODES; k++)
            gain += nodes->shares[k] * gain_of(nodes, (size_t)of * NODES + k, group);
    return gain;
}

/* The tables are for Poisson sources. Real ones carry more or less slow noise, which a cell passes on with
 * its slope. `fanos` has the sources' values, and the result is the change in a node's own. An interval is
 * short, and over a short time every source is nearly Poisson. */
static double slow_noise_effect(const Nodes *nodes, size_t node, const double *fanos, bool in_one_interval) {
    const Response *cell = &nodes->cells[node];
    double intensity = 0;
    for (int k = 0; k < nodes->model->projection_count && cell->rate > 1e-9; k++) {
        size_t first = (size_t)nodes->couplings[k].from * NODES;
        for (size_t pre = 0;
             (size_t)nodes->couplings[k].to == node / NODES && first < nodes->count && pre < NODES; pre++) {
            double fano = fanos[first + pre], spikes = nodes->cells[first + pre].rate / cell->rate;
            double felt = in_one_interval ? spikes / (spikes + (1 + fano) / 6) : 1;
            intensity += nodes->wirings[k].noise[node % NODES * NODES + pre] * (fano - 1) * felt / cell->rate;
        }
    }
    return cell->slope * cell->slope * intensity;
}

/* Of each node's own counts, without what correlated input adds to all, and with the tables' values times
 * `scale`. */
static void find_own_fanos(const Nodes *nodes, double scale, double *fanos) {
    enum { ROUNDS = 25, HIGHEST = 10 };
    for (size_t node = 0; node < nodes->count; node++)
        fanos[node] = nodes->cells[node].fano;
    for (int round = 0; round < ROUNDS; round++)
        for (size_t node = 0; node < nodes->count; node++)
            fanos[node] =
                fmin(fmax(scale * nodes->cells[node].fano + slow_noise_effect(nodes, node, fanos, false), 0),
                     HIGHEST);
}

/* Cells pass slow noise round the network, which multiplies any error in a single cell's Fano factor. */
static void find_fano_gains(const Nodes *nodes, const double *fanos, Point *point) {
    const double nudge = 0.01;
    double nudged[MAX_THEORY_POPULATIONS * NODES] = {0};
    find_own_fanos(nodes, 1 + nudge, nudged);
    for (size_t node = 0; node < nodes->count; node++)
        point->fano_gain[node / NODES] += nodes->shares[node % NODES] * (nudged[node] - fanos[node]) / nudge;
}

static double shared_fano(const Nodes *nodes, size_t node) {
    const Model *model = nodes->model;
    double variance = 0;
    for (int g = model->population_count; g < model->group_count; g++)
        variance += pow(gain_of(nodes, node, g), 2) * model->groups[g].correlation *
                    nodes->epoch->input_rates[g] *
                    nodes->spectra->window_factors[g - model->population_count][1][0];
    return nodes->cells[node].rate > 1e-9 ? variance / nodes->cells[node].rate : 0;
}

/* A run averages over the cells that fire often enough after the burn-in, and few intervals show too low a
 * CV. */
static void average_variability(const Nodes *nodes, const double *fanos, int a, Point *point) {
    double span = fmax(nodes->model->duration - nodes->model->burn_in, nodes->model->window), counted = 0,
           timed = 0;
    for (size_t k = 0, node = (size_t)a * NODES; k < NODES; k++, node++) {
        const Response *cell = &nodes->cells[node];
        double spikes = cell->rate * span + 1e-9, shared = shared_fano(nodes, node),
               cv = sqrt(fmax(cell->cv * cell->cv + slow_noise_effect(nodes, node, fanos, true) + shared, 0));
        double fires = -nodes->shares[k] * expm1(-spikes),
               has_intervals = nodes->shares[k] * gsl_cdf_gamma_P(spikes, 5, 1);
        counted += fires;
        timed += has_intervals;
        point->fano[a] += fires * (fanos[node] + shared);
        point->cv[a] += has_intervals * cv / (1 + (1 + 3 * cv * cv) / (4 * fmax(spikes, 5)));
        point->own_variance[a] += nodes->shares[k] * fanos[node] * cell->rate;
    }
    point->fano[a] /= counted;
    point->cv[a] /= timed;
}

/* What the cells of a population do by chance moves all rates: their own noise in time, and their wiring for
 * good. Delays and fast synapses make the first ring, which is left out, so it is only for the paper's
 * networks. */
static void add_echoes(const Nodes *nodes, Point *point) {
    const Model *model = nodes->model;
    int n = model->population_count;
    for (int source = 0; source < n; source++) {
        for (int a = 0; a < n; a++) {
            double gain = mean_gain(nodes, a, source), size = model->groups[source].size;
            point->wiring_sd[a] = hypot(point->wiring_sd[a], gain * point->rate_sd[source] / sqrt(size));
            for (int b = 0; b < n; b++)
                point->echo[a * n + b] += nodes->is_plain_eif ? gain * mean_gain(nodes, b, source) *
                                                                    point->own_variance[source] / size
                                                              : NAN;
        }
    }
}

static Point empty_point(const Nodes *nodes, Pool *pool) {
    const Model *model = nodes->model;
    size_t n = (size_t)model->population_count;
    Point point = point_create(pool, model);
    point.node_rates = NEW(pool, double, nodes->count);
    point.j_rate_covariance = NEW(pool, double, model->projection_count);
    point.echo = NEW(pool, double, n *n);
    double **by_population[] = {&point.rate_sd, &point.wiring_sd,    &point.mean_input, &point.fano,
                                &point.cv,      &point.own_variance, &point.fano_gain};
    for (size_t i = 0; i < LENGTH(by_population); i++)
        *by_population[i] = NEW(pool, double, n);
    return point;
}

Point node_point(Nodes *nodes, const NodeWeights *weights, Pool *pool, bool with_stability) {
    const Model *model = nodes->model;
    Point point = empty_point(nodes, pool);
    point.exists = true;
    point.note = with_stability ? stability_trouble(nodes, weights) : NULL;
    point.stable = nodes_find_gains(nodes, weights) && !point.note;
    memcpy(point.rates, nodes->group_rates, (size_t)model->group_count * sizeof(double));
    for (size_t i = 0, inputs = input_count(model); i < (size_t)model->group_count * inputs; i++)
        point.gains[i] = mean_gain(nodes, (int)(i / inputs), model->population_count + (int)(i % inputs));
    for (size_t node = 0; node < nodes->count; node++) {
        double share = nodes->shares[node % NODES],
               deviation = nodes->cells[node].rate - point.rates[node / NODES];
        point.node_rates[node] = nodes->cells[node].rate;
        point.rate_sd[node / NODES] = hypot(point.rate_sd[node / NODES], sqrt(share) * deviation);
        point.mean_input[node / NODES] += share * nodes->inputs[node];
    }
    for (int k = 0; k < model->projection_count; k++)
        average_projection(nodes, weights, k, &point);
    double fanos[MAX_THEORY_POPULATIONS * NODES] = {0};
    find_own_fanos(nodes, 1, fanos);
    find_fano_gains(nodes, fanos, &point);
    for (int a = 0; a < model->population_count; a++)
        average_variability(nodes, fanos, a, &point);
    add_echoes(nodes, &point);
    return point;
}
