/* Every shape is a chain of leaky integrators, which ends in V:
 *
 *     d rise/dt = -rise/tau_rise,    d level/dt = -level/tau + rise,    dV/dt = -V/tau_m + level.
 *
 * An exponential has no rise, and an alpha function has tau_rise = tau. A step multiplies the three by exp(A
 * dt) (Rotter and Diesmann 1999). */
#include "network/receptor.h"

#include "model/shape.h"

_Static_assert((int)MAX_SHAPES <= (int)MAX_FILTERS, "each shape needs a filter");

enum { RISE, LEVEL, VOLTAGE, STAGES };

typedef struct {
    double to[STAGES][STAGES]; /* [stage][earlier stage] */
} Propagator;

/* Euler's step is the first two terms of the series. The series is used since closed forms divide by the
 * difference of two time constants, which may be equal; it converges quickly, as each is above dt. */
static Propagator propagator_of(double dt, bool exact, const double *taus) {
    enum { TERMS = 30 };
    Propagator sum = {0};
    for (int from = 0; from < STAGES; from++) {
        double term[STAGES] = {0};
        term[from] = sum.to[from][from] = 1;
        for (int order = 1; order < (exact ? TERMS : 2); order++) {
            for (int stage = STAGES; stage-- > 0;) {
                term[stage] = ((stage ? term[stage - 1] : 0) * dt - term[stage] * dt / taus[stage]) / order;
                sum.to[stage][from] += term[stage];
            }
        }
    }
    return sum;
}

double decay_in_step(const Model *model, bool exact, double tau) {
    return propagator_of(model->dt, exact, (double[]){tau, tau, tau}).to[LEVEL][LEVEL];
}

double voltage_in_step(const Model *model, const Neuron *neuron, bool exact, double tau) {
    return propagator_of(model->dt, exact, (double[]){tau, tau, neuron->tau_m}).to[VOLTAGE][LEVEL];
}

bool is_integrated_exactly(const Model *model, int population) {
    return is_leaky(&model->groups[population].neuron) && !model_has_conductances(model, population);
}

double current_in_step(const Model *model, int population, double tau) {
    const Neuron *neuron = &model->groups[population].neuron;
    bool exact = is_integrated_exactly(model, population);
    return voltage_in_step(model, neuron, exact, tau) / voltage_in_step(model, neuron, exact, INFINITY);
}

static double rise_time(const Shape *shape) {
    return shape->kind == SHAPE_DOUBLE_EXPONENTIAL ? shape->tau_rise : shape->tau;
}

double synapse_reaching_v(const Model *model, const Synapse *synapse, double tau_m) {
    double sum = 0;
    for (const Shape *shape = synapse->shapes; shape < synapse->shapes + synapse->shape_count; shape++) {
        if (shape->kind == SHAPE_DELTA)
            continue;
        const Propagator step =
            propagator_of(model->dt, true, (double[]){rise_time(shape), shape->tau, tau_m});
        const double rises = shape->kind == SHAPE_EXPONENTIAL ? 0 : 1 / (1 - step.to[RISE][RISE]),
                     levels = (rises > 0 ? rises * step.to[LEVEL][RISE] : 1) / (1 - step.to[LEVEL][LEVEL]);
        sum += (rises * step.to[VOLTAGE][RISE] + levels * step.to[VOLTAGE][LEVEL]) /
               shape_response_size(NULL, WEIGHT_MV, shape);
    }
    return sum;
}

/* The one shape with a rise, if all others are exponentials that decay as that rise does; or NULL. */
static const Shape *synapse_chained_shape(const Synapse *synapse) {
    const Shape *chained = NULL, *first = synapse->shapes;
    for (const Shape *shape = first; shape < first + synapse->shape_count; shape++) {
        bool rises = shape->kind != SHAPE_EXPONENTIAL;
        if (shape->kind >= SHAPE_DELTA || (rises && chained) || rise_time(shape) != rise_time(first) ||
            shape->reversal != first->reversal)
            return NULL;
        chained = rises ? shape : chained;
    }
    return chained;
}

double channel_gain(const Model *model, int population, const Synapse *synapse) {
    if (!synapse_is_one_exponential(synapse))
        return 1 / weight_divisor(model, synapse);
    return synapse->shapes->scale /
           (weight_divisor(model, synapse) *
            shape_response_size(&model->groups[population].neuron, synapse->unit, synapse->shapes));
}

Channel channel_create(Variables *variables, const Model *model, int population, const Synapse *synapse,
                       size_t cells) {
    double decay =
        synapse_is_one_exponential(synapse) || synapse_chained_shape(synapse)
            ? decay_in_step(model, is_integrated_exactly(model, population), rise_time(synapse->shapes))
            : 0;
    float *stored = variables_add(
        variables, (Variable){"stored_current", PER_CELL, ELEMENT_F32, .room = cells + PADDING});
    return (Channel){.stored = stored, .unit = 1, .decay = (float)decay, .carry = 1};
}

/* The exponentials are multiples of the rise, so they only add to its effect on V. */
static void chain_filters(Receptor *receptor, int chained) {
    Filter joined = receptor->filters[chained];
    joined.rise_to_level *= joined.gain;
    joined.rise_to_v *= joined.gain;
    for (int f = 0; f < receptor->filter_count; f++)
        joined.rise_to_v += f == chained ? 0 : receptor->filters[f].gain * receptor->filters[f].level_to_v;
    receptor->filters[0] = joined;
    receptor->filter_count = 1;
    receptor->is_rise = true;
}

static float *add_stage(Variables *variables, int source, int filter, const char *stage) {
    const char *name = pool_format(variables->pool, "channel-%d/filter-%d/%s", source, filter, stage);
    return variables_add(variables, (Variable){name, PER_CELL, ELEMENT_F32});
}

Receptor receptor_create(Variables *variables, const Model *model, int source, Channel *channel) {
    const int population = model_channel_target(model, source);
    const Synapse *synapse = model_channel_synapse(model, source);
    const Neuron *neuron = &model->groups[population].neuron;
    bool exact = is_integrated_exactly(model, population);
    const Shape *chained = synapse_chained_shape(synapse);
    Receptor receptor = {.channel = channel,
                         .is_level = synapse_is_one_exponential(synapse),
                         .has_kick = synapse_has_delta(synapse)};
    if (synapse_is_onto(synapse))
        return receptor;
    for (const Shape *shape = synapse->shapes; shape < synapse->shapes + synapse->shape_count; shape++) {
        if (shape->kind == SHAPE_DELTA) {
            receptor.kick += (float)shape->scale;
            continue;
        }
        Propagator step =
            propagator_of(model->dt, exact, (double[]){rise_time(shape), shape->tau, neuron->tau_m});
        bool has_level = !receptor.is_level && (!chained || shape == chained),
             has_rise = shape->kind != SHAPE_EXPONENTIAL && !chained;
        int number = chained ? 0 : receptor.filter_count;
        receptor.filters[receptor.filter_count++] =
            (Filter){.level = has_level ? add_stage(variables, source, number, "level") : NULL,
                     .rise = has_rise ? add_stage(variables, source, number, "rise") : NULL,
                     .gain = (float)(shape->scale / shape_response_size(neuron, synapse->unit, shape)),
                     .level_decay = (float)step.to[LEVEL][LEVEL],
                     .rise_decay = (float)step.to[RISE][RISE],
                     .rise_to_level = (float)step.to[LEVEL][RISE],
                     .level_to_v = (float)step.to[VOLTAGE][LEVEL],
                     .rise_to_v = (float)step.to[VOLTAGE][RISE],
                     .conducts = synapse->unit == WEIGHT_NS,
                     .reversal = (float)shape->reversal};
    }
    if (chained)
        chain_filters(&receptor, (int)(chained - synapse->shapes));
    return receptor;
}

Receptor receptor_of_constant(const Model *model, int population, Channel *channel) {
    double held = voltage_in_step(model, &model->groups[population].neuron,
                                  is_integrated_exactly(model, population), INFINITY);
    return (Receptor){.channel = channel,
                      .is_level = true,
                      .filter_count = 1,
                      .filters = {{.level_decay = 1, .rise_decay = 1, .level_to_v = (float)held}}};
}
