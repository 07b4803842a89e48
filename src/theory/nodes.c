#include "theory/nodes.h"

#include "theory/linalg.h"

#include <gsl/gsl_integration.h>
#include <string.h>

void nodes_quadrature(double *quantiles, double *shares) {
    gsl_integration_fixed_workspace *rule = gsl_integration_fixed_alloc(gsl_integration_fixed_hermite, NODES, 0, 0.5, 0, 0);
    for (size_t k = 0; k < NODES; k++) {
        quantiles[k] = rule ? gsl_integration_fixed_nodes(rule)[k] : NAN;
        shares[k] = rule ? gsl_integration_fixed_weights(rule)[k] / sqrt(2 * M_PI) : NAN;
    }
    if (rule)
        gsl_integration_fixed_free(rule);
}

/* Half the noise that an average cell gets if populations fire at 10 Hz. */
static double typical_noise(const Model *model) {
    double noise = 0;
    for (const ProjectionSpec *spec = model->projections; spec < model->projections + model->projection_count; spec++)
        noise += projection_density(model, spec) * spec->j.mean * spec->j.mean * (spec->from < model->population_count ? 0.01 : model->groups[spec->from].rate);
    return fmax(noise / model->population_count / 2, 1e-3);
}

Nodes nodes_create(Pool *pool, const Model *model, const Spectra *spectra) {
    size_t count = (size_t)model->population_count * NODES, all = (size_t)model->group_count * NODES;
    Nodes nodes = {.model = model, .spectra = spectra, .responses = responses_create(pool, model, typical_noise(model)), .count = count,
                   .inputs = NEW(pool, double, count), .cells = NEW(pool, Response, all), .curves = NEW(pool, Curve, count),
                   .gains = NEW(pool, double, all * input_count(model)), .group_rates = NEW(pool, double, model->group_count),
                   .residuals = NEW(pool, double, count), .trial = NEW(pool, double, count), .step = NEW(pool, double, count),
                   .sensitivities = NEW(pool, double, count * all), .jacobian = NEW(pool, double, count * count)};
    nodes_quadrature(nodes.quantiles, nodes.shares);
    return nodes;
}

void nodes_guess(Nodes *nodes, const double *rates) {
    for (size_t node = 0; node < nodes->count; node++)
        nodes->cells[node] = (Response){.rate = rates[node / NODES]};
    nodes->solved = false;
}

/* What one node gets from all its sources. */
typedef struct {
    double mean, variance; /* over the cells that it is one of */
    double noise[MAX_NOISE_CLASSES];
} Drive;

/* The variance, per cell of the source, of what a random connection with a random weight passes on. */
static double scatter_of(const Nodes *nodes, const NodeWeights *weights, int k, size_t pair) {
    const ProjectionSpec *spec = &nodes->model->projections[k];
    double mean = weights[k].mean[pair], sd = weights[k].sd[pair];
    return projection_density(nodes->model, spec) * nodes->shares[pair % NODES] * ((1 - spec->p) * mean * mean + sd * sd);
}

static double coupling_of(const Nodes *nodes, const NodeWeights *weights, int k, size_t pair) {
    const Model *model = nodes->model;
    return sqrt((double)model->size) * projection_density(model, &model->projections[k]) * nodes->shares[pair % NODES] * weights[k].mean[pair];
}

static Drive drive_of(const Nodes *nodes, const NodeWeights *weights, size_t node) {
    const Model *model = nodes->model;
    Drive drive = {.mean = nodes->epoch->injected[node / NODES]};
    for (int k = 0; k < model->projection_count; k++) {
        const ProjectionSpec *spec = &model->projections[k];
        for (size_t pre = 0; (size_t)spec->to == node / NODES && pre < NODES; pre++) {
            size_t pair = node % NODES * NODES + pre;
            double rate = nodes->cells[(size_t)spec->from * NODES + pre].rate, scatter = scatter_of(nodes, weights, k, pair);
            drive.mean += coupling_of(nodes, weights, k, pair) * rate;
            drive.variance += scatter * rate * rate;
            drive.noise[responses_class_of(nodes->responses, spec->from)] += scatter * rate;
        }
    }
    return drive;
}

/* Sets the rates from `inputs`, and returns how far the inputs that those rates give are from them. */
static double evaluate(Nodes *nodes, const NodeWeights *weights, const double *inputs) {
    for (size_t node = 0; node < nodes->count; node++)
        nodes->cells[node] = curve_at(&nodes->curves[node], inputs[node]);
    double squares = 0;
    for (size_t node = 0; node < nodes->count; node++) {
        Drive drive = drive_of(nodes, weights, node);
        nodes->residuals[node] = drive.mean + nodes->quantiles[node % NODES] * sqrt(drive.variance) - inputs[node];
        squares += nodes->residuals[node] * nodes->residuals[node];
    }
    return sqrt(squares);
}

/* `sensitivities` is d(input)/d(rate), and `jacobian` one less d(input)/d(input). */
static void linearise(Nodes *nodes, const NodeWeights *weights) {
    const Model *model = nodes->model;
    size_t all = (size_t)model->group_count * NODES;
    memset(nodes->sensitivities, 0, nodes->count * all * sizeof(double));
    for (size_t node = 0; node < nodes->count; node++) {
        double sd = sqrt(drive_of(nodes, weights, node).variance), *row = nodes->sensitivities + node * all;
        for (int k = 0; k < model->projection_count; k++) {
            for (size_t pre = 0; (size_t)model->projections[k].to == node / NODES && pre < NODES; pre++) {
                size_t pair = node % NODES * NODES + pre, source = (size_t)model->projections[k].from * NODES + pre;
                row[source] += coupling_of(nodes, weights, k, pair);
                if (sd > 0)
                    row[source] += nodes->quantiles[node % NODES] * scatter_of(nodes, weights, k, pair) * nodes->cells[source].rate / sd;
            }
        }
        for (size_t source = 0; source < nodes->count; source++)
            nodes->jacobian[node * nodes->count + source] = (source == node) - row[source] * nodes->cells[source].slope;
    }
}

/* Newton's method with a line search, at fixed noise. */
static bool solve_inputs(Nodes *nodes, const NodeWeights *weights) {
    double misfit = evaluate(nodes, weights, nodes->inputs);
    for (int iteration = 0; iteration < 60 && misfit > 1e-6; iteration++) {
        linearise(nodes, weights);
        memcpy(nodes->step, nodes->residuals, nodes->count * sizeof(double));
        if (!linalg_solve(nodes->jacobian, nodes->count, nodes->step, 1))
            return false;
        double before = misfit, length = 1;
        do {
            if (length < 1e-4)
                return false;
            for (size_t node = 0; node < nodes->count; node++)
                nodes->trial[node] = nodes->inputs[node] + length * nodes->step[node];
            misfit = evaluate(nodes, weights, nodes->trial);
            length /= 2;
        } while (!(misfit < before));
        memcpy(nodes->inputs, nodes->trial, nodes->count * sizeof(double));
    }
    return misfit <= 1e-6;
}

/* Returns the largest relative change of a node's noise, or NaN. */
static double renew_noise(Nodes *nodes, const NodeWeights *weights) {
    double change = 0;
    for (size_t node = 0; node < nodes->count; node++) {
        Drive drive = drive_of(nodes, weights, node);
        Curve *curve = &nodes->curves[node];
        double before = curve->spread;
        nodes->out_of_tables = !responses_curve(nodes->responses, (int)(node / NODES), drive.noise, curve);
        if (nodes->out_of_tables)
            return NAN;
        change = fmax(change, fabs(before / curve->spread - 1));
        if (!nodes->solved)
            nodes->inputs[node] = curve->rheobase + nodes->quantiles[node % NODES] * sqrt(drive.variance);
    }
    return change;
}

static bool find_gains(Nodes *nodes, const NodeWeights *weights) {
    size_t inputs = input_count(nodes->model), all = (size_t)nodes->model->group_count * NODES;
    linearise(nodes, weights);
    for (size_t node = 0; node < all; node++) {
        for (size_t x = 0; x < inputs; x++) {
            double *gain = &nodes->gains[node * inputs + x];
            *gain = node >= nodes->count && (node - nodes->count) / NODES == x;
            for (size_t pre = 0; node < nodes->count && pre < NODES; pre++)
                *gain += nodes->sensitivities[node * all + nodes->count + x * NODES + pre];
        }
    }
    if (!linalg_solve(nodes->jacobian, nodes->count, nodes->gains, inputs))
        return false;
    for (size_t node = 0; node < nodes->count; node++)
        for (size_t x = 0; x < inputs; x++)
            nodes->gains[node * inputs + x] *= nodes->cells[node].slope;
    return true;
}

static bool find_group_rates(Nodes *nodes) {
    bool within_limit = true;
    for (size_t g = 0; g < (size_t)nodes->model->group_count; g++) {
        nodes->group_rates[g] = 0;
        for (size_t node = 0; node < NODES; node++)
            nodes->group_rates[g] += nodes->shares[node] * nodes->cells[g * NODES + node].rate;
        within_limit &= g * NODES >= nodes->count || nodes->group_rates[g] <= nodes->model->max_rate;
    }
    return within_limit;
}

bool nodes_solve(Nodes *nodes, const NodeWeights *weights) {
    for (size_t node = nodes->count; node < (size_t)nodes->model->group_count * NODES; node++)
        nodes->cells[node].rate = nodes->epoch->input_rates[node / NODES];
    for (int round = 0; round < 60; round++) {
        double change = renew_noise(nodes, weights);
        nodes->solved = !isnan(change) && solve_inputs(nodes, weights) && find_group_rates(nodes);
        if (!nodes->solved)
            return false;
        if (round > 0 && change < 1e-4)
            return nodes->solved = find_gains(nodes, weights);
    }
    return nodes->solved = false;
}

/* Rates follow their inputs at once, and inputs follow rates with the source's synaptic time constant. */
static bool is_stable(Nodes *nodes, const NodeWeights *weights) {
    linearise(nodes, weights);
    for (size_t i = 0; i < nodes->count * nodes->count; i++)
        nodes->jacobian[i] /= -nodes->model->groups[i % nodes->count / NODES].tau_syn;
    return linalg_is_stable(nodes->jacobian, nodes->count);
}

static void average_projection(const Nodes *nodes, const NodeWeights *weights, int k, Point *point) {
    int from = nodes->model->projections[k].from;
    double product = 0;
    for (size_t pair = 0; pair < PAIRS; pair++) {
        double share = nodes->shares[pair / NODES], rate = nodes->cells[(size_t)from * NODES + pair % NODES].rate;
        point->currents[k] += share * coupling_of(nodes, weights, k, pair) * rate;
        point->j[k] += share * nodes->shares[pair % NODES] * weights[k].mean[pair];
        product += share * nodes->shares[pair % NODES] * weights[k].mean[pair] * rate;
    }
    double covariance = product - point->j[k] * point->rates[from];
    point->j_rate_covariance[k] = fabs(covariance) > 1e-12 * fabs(product) ? covariance : 0;
}

Point nodes_point(Nodes *nodes, const NodeWeights *weights, Pool *pool, bool with_stability) {
    const Model *model = nodes->model;
    size_t inputs = input_count(model);
    Point point = point_create(pool, model);
    point.exists = true;
    point.stable = !with_stability || is_stable(nodes, weights);
    point.note = point.stable ? NULL : "the rates are unstable: expect oscillations or a runaway, which this theory does not describe";
    point.node_rates = NEW(pool, double, nodes->count);
    point.rate_sd = NEW(pool, double, model->population_count);
    point.mean_input = NEW(pool, double, model->population_count);
    point.j_rate_covariance = NEW(pool, double, model->projection_count);
    for (size_t g = 0; g < (size_t)model->group_count; g++) {
        point.rates[g] = nodes->group_rates[g];
        for (size_t i = 0; i < NODES * inputs; i++)
            point.gains[g * inputs + i % inputs] += nodes->shares[i / inputs] * nodes->gains[g * NODES * inputs + i];
    }
    for (size_t node = 0; node < nodes->count; node++) {
        double share = nodes->shares[node % NODES], deviation = nodes->cells[node].rate - point.rates[node / NODES];
        point.node_rates[node] = nodes->cells[node].rate;
        point.rate_sd[node / NODES] = hypot(point.rate_sd[node / NODES], sqrt(share) * deviation);
        point.mean_input[node / NODES] += share * nodes->inputs[node];
    }
    for (int k = 0; k < model->projection_count; k++)
        average_projection(nodes, weights, k, &point);
    return point;
}

void nodes_drift(const Nodes *nodes, const NodeWeights *weights, int projection, int post, Polynomial *drifts) {
    const Model *model = nodes->model;
    const ProjectionSpec *spec = &model->projections[projection];
    size_t target_node = (size_t)spec->to * NODES + (size_t)post, inputs = input_count(model);
    const Response *target = &nodes->cells[target_node];
    /* A presynaptic spike makes the cell fire J * slope more often, while the spike's trace is still up. */
    double evoked = 0;
    for (int pre = 0; pre < NODES; pre++)
        evoked += nodes->shares[pre] * weights[projection].mean[post * NODES + pre];
    evoked *= target->slope / sqrt((double)model->size) / (1 + model->groups[spec->from].tau_syn / model->tau_stdp);
    for (size_t pre = 0; pre < NODES; pre++) {
        size_t source_node = (size_t)spec->from * NODES + pre;
        const Response *source = &nodes->cells[source_node];
        double factors[TERM_COUNT] = {[TERM_DRIFT] = 1, [TERM_PRE] = source->rate, [TERM_POST] = target->rate,
                                      [TERM_XPRE_POST] = evoked * source->rate, [TERM_XPRE_PRE] = source->trace_excess * source->rate,
                                      [TERM_XPOST_POST] = target->trace_excess * target->rate};
        for (int term = FIRST_PAIRING; term < TERM_COUNT; term++)
            factors[term] += model->tau_stdp * (trace_is_post(term) ? target : source)->rate * (spike_is_post(term) ? target : source)->rate +
                             spectra_pairing(nodes->spectra, projection, term, nodes->group_rates, nodes->gains + source_node * inputs, nodes->gains + target_node * inputs);
        for (int power = 0; power < COEFFICIENTS; power++) {
            drifts[pre][power] = 0;
            for (int term = 0; term < TERM_COUNT; term++)
                drifts[pre][power] += spec->rule.terms[term][power] * factors[term];
        }
    }
}
