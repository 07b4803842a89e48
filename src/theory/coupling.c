/* Reduces wiring, weights and synaptic shapes to a few numbers for each channel. */
#include "theory/coupling.h"

#include "model/shape.h"

double shape_share(const Synapse *synapse, const Shape *shape) {
    const Neuron any = {.capacitance = 1};
    double total = 0;
    for (int i = 0; i < synapse->shape_count; i++)
        total += shape_area(&any, synapse->unit, &synapse->shapes[i]);
    return total != 0 ? shape_area(&any, synapse->unit, shape) / total : 0;
}

double synapse_mean_time(const Synapse *synapse) {
    double time = 0;
    for (const Shape *shape = synapse->shapes; shape < synapse->shapes + synapse->shape_count; shape++)
        time += shape_share(synapse, shape) * (shape_fall(shape) + shape_rise(shape));
    return time;
}

double complex synapse_transform(const Synapse *synapse, double complex s) {
    double complex sum = 0;
    for (const Shape *shape = synapse->shapes; shape < synapse->shapes + synapse->shape_count; shape++)
        sum += shape_share(synapse, shape) / ((1 + s * shape_fall(shape)) * (1 + s * shape_rise(shape)));
    return sum;
}

static void find_initial_weights(const ProjectionSpec *spec, Coupling *coupling) {
    enum { BINS = 4000 };
    const Distribution *j = &spec->j;
    const Rule *rule = &spec->rule;
    coupling->mean = rule_clip(rule, j->mean);
    coupling->sd = j->sd;
    if (j->sd == 0 || !(j->cut_low || j->cut_high || rule->low > j->low || rule->high < j->high))
        return;
    double reach =
        (j->kind == DISTRIBUTION_LOGNORMAL || j->kind == DISTRIBUTION_EXPONENTIAL ? 40 : 8) * j->sd;
    double low = fmax(j->low, j->mean - reach), width = (fmin(j->high, j->mean + reach) - low) / BINS;
    double below = 0, sum = 0, squares = 0;
    for (int bin = 0; bin < BINS; bin++) {
        double share = (bin + 1 < BINS ? distribution_share_below(j, low + (bin + 1) * width) : 1) - below,
               value = rule_clip(rule, low + (bin + 0.5) * width);
        below += share;
        sum += share * value;
        squares += share * value * value;
    }
    coupling->mean = rule_clip(rule, sum);
    coupling->sd = sqrt(fmax(squares - sum * sum, 0));
}

static Coupling coupling_of(const Model *model, int k) {
    if (k >= model->projection_count)
        return (Coupling){.sources = 1,
                          .own_share = 1,
                          .fixed_degree = true,
                          .mean = model->drives[k - model->projection_count].weight};
    const ProjectionSpec *spec = &model->projections[k];
    Coupling coupling = {.spec = spec,
                         .sources = spec->p * model->groups[spec->from].size,
                         .own_share = spec->repeats ? 1 : 1 - spec->p,
                         .fixed_degree = spec->connectivity == CONNECT_IN_DEGREE};
    find_initial_weights(spec, &coupling);
    return coupling;
}

Coupling *couplings_create(Pool *pool, const Model *model) {
    Coupling *couplings = NEW(pool, Coupling, model_channel_count(model));
    for (int k = 0; k < model_channel_count(model); k++) {
        Coupling *coupling = &couplings[k];
        *coupling = coupling_of(model, k);
        coupling->from = model_channel_source(model, k);
        coupling->to = model_channel_target(model, k);
        const Synapse *synapse = coupling->synapse = model_channel_synapse(model, k);
        const Neuron *neuron = &model->groups[coupling->to].neuron;
        bool conducts = synapse->unit == WEIGHT_NS;
        for (const Shape *shape = synapse->shapes; shape < synapse->shapes + synapse->shape_count; shape++) {
            double area = shape_area(neuron, synapse->unit, shape) / weight_divisor(model, synapse);
            coupling->charge += area * (conducts ? shape->reversal - onset_voltage(neuron) : 1);
            coupling->conductance += conducts ? area : 0;
        }
    }
    return couplings;
}
