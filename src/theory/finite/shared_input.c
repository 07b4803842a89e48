/* Averages the rates' paths, their products, and their dependence on each input. */
#include "theory/finite/shared_input.h"

#include "theory/finite/node_stages.h"
#include "theory/finite/nodes.h"
#include "theory/linalg.h"

#include <string.h>

/* A factor's filter for the nodes of one group. Its value is over its mean. */
typedef struct {
    const float *rates;
    double pace, scales[NODES], values[NODES];
} RateFilter;

static RateFilter filter_of(const RatePaths *paths, const double *means, int group, double decay) {
    RateFilter filter = {paths->rates + (size_t)group * NODES, -expm1(-decay * SAMPLE_MS)};
    for (size_t k = 0; k < NODES; k++) {
        filter.scales[k] = 1 / (means[(size_t)group * NODES + k] + 1e-100);
        filter.values[k] = 1;
    }
    return filter;
}

/* Multiplies `products` by the values in the middle of the sample. */
static void filter_step(RateFilter *filter, size_t offset, double *products) {
    double part = filter->pace < 1 ? 0.5 : 1;
    for (size_t k = 0; k < NODES; k++) {
        double change = filter->pace * (filter->rates[offset + k] * filter->scales[k] - filter->values[k]);
        products[k] *= filter->values[k] + part * change;
        filter->values[k] += change;
    }
}

/* Filters settle on the end of the period, before its start. */
static size_t first_sample(const RatePaths *paths) {
    return paths->samples - 2000;
}

static void find_rule_gains(const Nodes *nodes, const RatePaths *paths, const double *means,
                            const Coupling *coupling, const Average *average, double *gains) {
    RateFilter filters[MAX_FACTORS];
    for (int i = 0; i < average->count; i++)
        filters[i] = filter_of(paths, means, average->factors[i].is_post ? coupling->to : coupling->from,
                               average->factors[i].decay);
    /* One cell of a layer is Poisson, however correlated it is with the others. */
    bool varies = false;
    for (int i = 0; i < average->count; i++)
        varies |= average->count > 1 &&
                  (average->factors[i].is_post || coupling->from < nodes->model->population_count);
    for (size_t pair = 0; pair < PAIRS; pair++)
        gains[pair] = !varies;
    if (varies)
        for (size_t sample = first_sample(paths); sample < 2 * paths->samples; sample++) {
            double sides[2][NODES];
            for (size_t k = 0; k < NODES; k++)
                sides[0][k] = 1, sides[1][k] = 1 / (double)paths->samples;
            for (int i = 0; i < average->count; i++)
                filter_step(&filters[i], sample % paths->samples * nodes->all,
                            sides[average->factors[i].is_post]);
            if (sample >= paths->samples)
                for (size_t post = 0; post < NODES; post++)
                    for (size_t pre = 0; pre < NODES; pre++)
                        gains[post * NODES + pre] += sides[1][post] * sides[0][pre];
        }
}

/* By least squares, on rates that are smoothed over about a counting window. */
static void find_shared_gains(Nodes *nodes, const RatePaths *paths, const double *means, Pool *scratch) {
    size_t inputs = input_count(nodes->model), count = nodes->count;
    double *smooth = NEW(scratch, double, nodes->all), *among = NEW(scratch, double, inputs *inputs),
           *with = NEW(scratch, double, inputs *count), pace = -expm1(-2 * SAMPLE_MS / nodes->model->window);
    for (size_t sample = first_sample(paths); sample < 2 * paths->samples; sample++) {
        const float *rates = paths->rates + sample % paths->samples * nodes->all;
        for (size_t node = 0; node < nodes->all; node++)
            smooth[node] += pace * (rates[node] - means[node] - smooth[node]);
        if (sample >= paths->samples)
            for (size_t x = 0; x < inputs; x++) {
                double input = paths->inputs[count / NODES + x] ? smooth[count + x * NODES] : 0;
                for (size_t y = 0; y < inputs; y++)
                    among[x * inputs + y] += input * smooth[count + y * NODES];
                for (size_t node = 0; node < count; node++)
                    with[x * count + node] += input * smooth[node];
            }
    }
    for (size_t x = 0; x < inputs; x++)
        among[x * inputs + x] += !paths->inputs[count / NODES + x];
    bool solved = linalg_solve(among, inputs, with, count);
    for (size_t i = 0; i < inputs * count; i++)
        nodes->shared_gains[i] = solved ? with[i % inputs * count + i / inputs] : NAN;
}

bool shared_input_renew(Nodes *nodes, RatePaths *paths, const NodeWeights *weights) {
    if (!rate_paths_follow(paths, nodes, weights))
        return false;
    Pool scratch = {0};
    double *means = NEW(&scratch, double, nodes->all);
    for (size_t sample = 0; sample < paths->samples; sample++)
        for (size_t node = 0; node < nodes->all; node++)
            means[node] += paths->rates[sample * nodes->all + node] / (double)paths->samples;
    find_shared_gains(nodes, paths, means, &scratch);
    for (int k = 0; k < nodes->model->projection_count; k++)
        if (nodes->rules[k])
            for (int i = 0; i < nodes->rules[k]->averages.count; i++)
                find_rule_gains(nodes, paths, means, &nodes->couplings[k],
                                &nodes->rules[k]->averages.items[i], nodes->rules[k]->gains[i]);
    /* The mean input is linear in the rates, so that of the paths follows from their means. */
    double *inputs = NEW(&scratch, double, nodes->count);
    for (size_t node = 0; node < nodes->count; node++)
        inputs[node] = nodes->epoch->injected[node / NODES];
    for (int k = 0; k < nodes->model->projection_count; k++)
        for (size_t pair = 0; pair < PAIRS; pair++)
            inputs[(size_t)nodes->couplings[k].to * NODES + pair / NODES] +=
                node_input_strength(nodes, weights, k, pair) *
                means[(size_t)nodes->couplings[k].from * NODES + pair % NODES];
    for (size_t node = 0; node < nodes->count; node++) {
        nodes->inputs[node] = inputs[node];
        nodes->shifts[node] = curve_input_for(&nodes->curves[node], means[node]) - inputs[node];
    }
    pool_free(&scratch);
    return nodes_solve(nodes, weights);
}

void shared_input_forget(Nodes *nodes) {
    memset(nodes->shifts, 0, nodes->count * sizeof(double));
    for (int k = 0; k < nodes->model->projection_count; k++)
        if (nodes->rules[k])
            for (int i = 0; i < nodes->rules[k]->averages.count * PAIRS; i++)
                nodes->rules[k]->gains[i / PAIRS][i % PAIRS] = 1;
}
