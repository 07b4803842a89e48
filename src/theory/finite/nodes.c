/* Solves for the self-consistent rates of all nodes. */
#include "theory/finite/nodes.h"

#include "theory/coverage.h"
#include "theory/finite/node_stages.h"
#include "theory/linalg.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_integration.h>
#include <string.h>

void nodes_quadrature(double *quantiles, double *shares) {
    gsl_integration_fixed_workspace *rule =
        gsl_integration_fixed_alloc(gsl_integration_fixed_hermite, NODES, 0, 0.5, 0, 0);
    for (size_t k = 0; k < NODES; k++) {
        quantiles[k] = rule ? gsl_integration_fixed_nodes(rule)[k] : NAN;
        shares[k] = rule ? gsl_integration_fixed_weights(rule)[k] / sqrt(2 * M_PI) : NAN;
    }
    if (rule)
        gsl_integration_fixed_free(rule);
}

/* No further out than the cells that one cell hears from reach. Past that the tail stands for synapses that a
 * cell does not have, and rules that favour fast sources would feed on it. */
static double node_quantile(const Model *model, int population, double quantile) {
    double p = 0;
    for (const ProjectionSpec *spec = model->projections; spec < model->projections + model->projection_count;
         spec++)
        p = spec->from == population ? fmax(p, spec->p) : p;
    double sampled = fmax(p * model->groups[population].size, 100);
    return copysign(fmin(fabs(quantile), gsl_cdf_ugaussian_Qinv(0.5 / sampled)), quantile);
}

static NodeRule *rule_create(Pool *pool, const Rule *rule) {
    NodeRule *made = NEW(pool, NodeRule, 1);
    (void)averages_of(rule, &made->averages);
    made->gains = pool_alloc(pool, (size_t)made->averages.count, sizeof *made->gains);
    return made;
}

bool nodes_create(Nodes *nodes, Pool *pool, const Spectra *spectra, const Coupling *couplings) {
    const Model *model = spectra->model;
    size_t count = (size_t)model->population_count * NODES,
           all = (size_t)(model->group_count + model->drive_count) * NODES;
    *nodes = (Nodes){.model = model,
                     .couplings = couplings,
                     .spectra = spectra,
                     .is_plain_eif = !paper_why_unsupported(pool, model),
                     .responses = {model},
                     .count = count,
                     .all = all,
                     .backgrounds = NEW(pool, double, count *BACKGROUND),
                     .background_gaps = NEW(pool, double, count *BACKGROUND),
                     .drives = NEW(pool, NodeInput, count),
                     .wirings = NEW(pool, NodeWiring, model_channel_count(model)),
                     .rules = NEW(pool, NodeRule *, model->projection_count),
                     .inputs = NEW(pool, double, count),
                     .shifts = NEW(pool, double, count),
                     .cells = NEW(pool, Response, all),
                     .curves = NEW(pool, Curve, count),
                     .gains = NEW(pool, double, count *(size_t)model->group_count),
                     .shared_gains = NEW(pool, double, count *input_count(model)),
                     .group_rates = NEW(pool, double, model->group_count),
                     .residuals = NEW(pool, double, count),
                     .trial = NEW(pool, double, count),
                     .step = NEW(pool, double, count),
                     .sensitivities = NEW(pool, double, count *all),
                     .jacobian = NEW(pool, double, count *count)};
    for (int k = 0; k < model->projection_count; k++)
        nodes->rules[k] =
            is_plastic(&model->projections[k]) ? rule_create(pool, &model->projections[k].rule) : NULL;
    double quantiles[NODES];
    nodes_quadrature(quantiles, nodes->shares);
    nodes->quantiles = NEW(pool, double, count);
    for (size_t node = 0; node < count; node++)
        nodes->quantiles[node] = node_quantile(model, (int)(node / NODES), quantiles[node % NODES]);
    return noise_create(&nodes->responses.noise, pool, model, couplings);
}

void nodes_guess(Nodes *nodes, const double *rates) {
    for (size_t node = 0; node < nodes->count; node++)
        nodes->cells[node] = (Response){.rate = rates[node / NODES]};
    nodes->solved = false;
}

/* Sets the rates from `inputs`, and returns how far the inputs that those rates give are from them. */
static double evaluate(Nodes *nodes, const NodeWeights *weights, const double *inputs) {
    for (size_t node = 0; node < nodes->count; node++)
        nodes->cells[node] = curve_at(&nodes->curves[node], inputs[node] + nodes->shifts[node]);
    node_input_update(nodes, weights);
    double squares = 0;
    for (size_t node = 0; node < nodes->count; node++) {
        nodes->residuals[node] = nodes->drives[node].input - inputs[node];
        squares += nodes->residuals[node] * nodes->residuals[node];
    }
    return sqrt(squares);
}

void nodes_linearise(Nodes *nodes, const NodeWeights *weights) {
    node_input_differentiate(nodes, weights);
    for (size_t node = 0; node < nodes->count; node++)
        for (size_t source = 0; source < nodes->count; source++)
            nodes->jacobian[node * nodes->count + source] =
                (source == node) -
                nodes->sensitivities[node * nodes->all + source] * nodes->cells[source].slope;
}

/* Newton's method with a line search, at fixed noise. */
static bool solve_inputs(Nodes *nodes, const NodeWeights *weights) {
    double misfit = evaluate(nodes, weights, nodes->inputs);
    for (int iteration = 0; iteration < 60 && misfit > 1e-6; iteration++) {
        nodes_linearise(nodes, weights);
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

/* Moving the noise all the way to what the rates give can overshoot. Aitken's rule sets the share from the
 * last two gaps. */
static double relax_noise(Nodes *nodes, double share) {
    double along = 0, squares = 0;
    for (size_t i = 0; i < nodes->count * BACKGROUND; i++) {
        double gap = nodes->drives[i / BACKGROUND].background[i % BACKGROUND] - nodes->backgrounds[i],
               turn = gap - nodes->background_gaps[i];
        along -= nodes->shares[i / BACKGROUND % NODES] * nodes->background_gaps[i] * turn;
        squares += nodes->shares[i / BACKGROUND % NODES] * turn * turn;
        nodes->background_gaps[i] = gap;
    }
    share = share > 0 && squares > 0 ? fmax(fmin(share * along / squares, 1), 0.1) : 1;
    for (size_t i = 0; i < nodes->count * BACKGROUND; i++)
        nodes->backgrounds[i] = fmax(nodes->backgrounds[i] + share * nodes->background_gaps[i], 0);
    return share;
}

/* Returns the largest relative change of a node's noise, or NaN. */
static double renew_curves(Nodes *nodes) {
    double change = 0;
    for (size_t node = 0; node < nodes->count; node++) {
        Curve *curve = &nodes->curves[node];
        double before = curve->spread;
        nodes->out_of_tables = !responses_curve(&nodes->responses, (int)(node / NODES),
                                                nodes->backgrounds + node * BACKGROUND, false, curve);
        if (nodes->out_of_tables)
            return NAN;
        change = fmax(change, fabs(before / curve->spread - 1));
        if (!nodes->solved)
            nodes->inputs[node] = curve->rheobase - nodes->shifts[node] +
                                  nodes->quantiles[node] * nodes->input_sd[node / NODES];
    }
    return change;
}

bool nodes_find_gains(Nodes *nodes, const NodeWeights *weights) {
    size_t groups = (size_t)nodes->model->group_count;
    nodes_linearise(nodes, weights);
    memset(nodes->gains, 0, nodes->count * groups * sizeof(double));
    for (size_t node = 0; node < nodes->count; node++)
        for (size_t source = 0; source < groups * NODES; source++)
            nodes->gains[node * groups + source / NODES] += nodes->sensitivities[node * nodes->all + source];
    bool solved = linalg_solve(nodes->jacobian, nodes->count, nodes->gains, groups);
    for (size_t i = 0; i < nodes->count * groups; i++)
        nodes->gains[i] *= nodes->cells[i / groups].slope;
    return solved;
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

static double source_rate(const Nodes *nodes, size_t source) {
    if (source < (size_t)nodes->model->group_count)
        return nodes->epoch->input_rates[source];
    const Drive *drive = &nodes->epoch->stage->drives[source - (size_t)nodes->model->group_count];
    return epoch_is_within(nodes->epoch, drive->start, drive->stop) ? drive->rate : 0;
}

bool nodes_solve(Nodes *nodes, const NodeWeights *weights) {
    for (size_t node = nodes->count; node < nodes->all; node++)
        nodes->cells[node] = (Response){source_rate(nodes, node / NODES), .cv = 1, .fano = 1};
    node_input_update(nodes, weights);
    double share = 0;
    for (int round = 0; round < 100; round++) {
        share = relax_noise(nodes, share);
        double change = renew_curves(nodes) / share;
        nodes->solved = !isnan(change) && solve_inputs(nodes, weights) && find_group_rates(nodes);
        if (!nodes->solved)
            return false;
        if (round > 0 && change < 1e-4)
            return true;
    }
    return nodes->solved = false;
}
