/* Leaky or exponential integrate-and-fire cells with any synapses, and any of a refractory time, a floor, a
 * moving threshold and adaptation (Brette and Gerstner 2005). Their numbers may differ from cell to cell. */
#include "kernels/membrane.h"
#include "network/cells/receptors.h"
#include "network/receptor.h"

#include <string.h>

typedef struct {
    IfCells neurons;
    OwnConstants *own; /* NULL where all cells are alike */
    Period flushes;
} Integrator;

static float *add_variable(Population *population, const char *name) {
    return variables_add(&population->variables, (Variable){name, PER_CELL, ELEMENT_F32});
}

/* Adaptation follows V, and V adaptation. Where the rest is exact, that loop is closed to second order in dt.
 */
static void set_adaptation(IfCells *neurons, const Model *model, const Neuron *neuron, bool exact) {
    double decay = decay_in_step(model, exact, neuron->adaptation.tau),
           pull = (1 - decay) * neuron->adaptation.a / neuron->capacitance;
    neurons->w_decay = (float)decay;
    neurons->w_from_old = (float)(exact ? pull / 2 : pull);
    neurons->w_from_new = (float)(exact ? pull / 2 : 0);
    neurons->w_jump = (float)(neuron->adaptation.b / neuron->capacitance);
    neurons->w_to_v = (float)-voltage_in_step(model, neuron, exact, neuron->adaptation.tau);
    neurons->e_l = (float)neuron->e_l;
}

static void set_constants(IfCells *neurons, const Model *model, const Neuron *neuron, bool exact) {
    neurons->floor = neuron->has_floor ? (float)neuron->v_min : -INFINITY;
    neurons->refractory_steps = (float)LESSER(model_steps(model, neuron->refractory), MAX_REFRACTORY_STEPS);
    neurons->jump = (float)neuron->threshold.jump;
    neurons->raise_decay =
        neuron->threshold.tau > 0 ? (float)decay_in_step(model, exact, neuron->threshold.tau) : 0;
    if (neuron->adaptation.tau > 0)
        set_adaptation(neurons, model, neuron, exact);
}

/* Returns what 1 mV/ms adds to V in a step. */
static double set_membrane(IfCells *neurons, const Model *model, const Neuron *neuron, bool exact,
                           double current) {
    Membrane *membrane = &neurons->membrane;
    *membrane = membrane_of(neuron, model->dt, current);
    if (!exact)
        return model->dt;
    double held = voltage_in_step(model, neuron, true, INFINITY);
    membrane->leak = (float)(-held / neuron->tau_m - neurons->w_from_old * model->dt);
    membrane->bias = (float)(held * current - membrane->leak * neuron->e_l);
    return held;
}

typedef struct {
    IfCells cell;
    float held;
} Constants;

#define OWN(name, member)                                                                                    \
    { offsetof(OwnConstants, name), offsetof(Constants, member) }
static const struct {
    size_t operand, constant;
} own_constants[] = {OWN(bias, cell.membrane.bias),
                     OWN(held, held),
                     OWN(leak, cell.membrane.leak),
                     OWN(steepness, cell.membrane.steepness),
                     OWN(onset, cell.membrane.onset),
                     OWN(threshold, cell.membrane.threshold),
                     OWN(reset, cell.membrane.reset),
                     OWN(floor, cell.floor),
                     OWN(refractory_steps, cell.refractory_steps),
                     OWN(jump, cell.jump),
                     OWN(raise_decay, cell.raise_decay),
                     OWN(w_decay, cell.w_decay),
                     OWN(w_from_old, cell.w_from_old),
                     OWN(w_from_new, cell.w_from_new),
                     OWN(w_jump, cell.w_jump),
                     OWN(w_to_v, cell.w_to_v),
                     OWN(e_l, cell.e_l)};

static Constants constants_of(const Population *population, const Neuron *neuron) {
    Constants constants = {0};
    set_constants(&constants.cell, population->model, neuron, population->receptors.is_exact);
    constants.held =
        (float)set_membrane(&constants.cell, population->model, neuron, population->receptors.is_exact, 0);
    return constants;
}

static float constant_at(const Constants *constants, size_t k) {
    return *(const float *)((const char *)constants + own_constants[k].constant);
}

static Operand *operand_at_row(OwnConstants *own, size_t k) {
    return (Operand *)((char *)own + own_constants[k].operand);
}

/* Each constant starts as one stride that serves all cells, and gets an array once a cell differs in it. */
static OwnConstants *allocate_own_constants(Population *population) {
    const Neuron *typical = &population->group->neuron;
    OwnConstants *own = NEW(&population->pool, OwnConstants, 1);
    const Constants usual = constants_of(population, typical);
    for (size_t k = 0; k < LENGTH(own_constants); k++) {
        float *stride = NEW(&population->pool, float, PADDING);
        for (size_t i = 0; i < PADDING; i++)
            stride[i] = constant_at(&usual, k);
        *operand_at_row(own, k) = (Operand){stride};
    }
    const Channel *injected = receptors_injected(population);
    own->drive = add_variable(population, NULL);
    own->drive_is_stale = true;
    own->injected =
        injected ? operand_of(injected->stored) : (Operand){NEW(&population->pool, float, PADDING)};
    return own;
}

static void set_own_constant(Population *population, Operand *operand, uint32_t cell, float value) {
    if (!operand->mask && value != *operand->values) {
        float *values = add_variable(population, NULL);
        for (size_t i = 0; i < population->cells.count + (size_t)PADDING; i++)
            values[i] = *operand->values;
        *operand = operand_of(values);
    }
    operand->values[cell & operand->mask] = value;
}

static OwnConstants *create_own_constants(Population *population, CellArrays *arrays) {
    enum { USUAL_ARRAYS = 3 }; /* for each number that differs */
    Neuron neuron = population->group->neuron;
    OwnConstants *own = allocate_own_constants(population);
    if (population->variables.only_plans) {
        variables_add(&population->variables,
                      (Variable){NULL, PER_CELL, ELEMENT_F32,
                                 LESSER(USUAL_ARRAYS * (size_t)neuron.own_count, LENGTH(own_constants))});
        return own;
    }
    const double **columns = NEW(&arrays->table.pool, const double *, neuron.own_count);
    for (int n = 0; n < neuron.own_count; n++)
        columns[n] = cell_table_evaluate(&arrays->table, neuron.own[n].value, 0);
    for (uint32_t cell = 0; cell < population->cells.count; cell++) {
        for (int n = 0; n < neuron.own_count; n++)
            memcpy((char *)&neuron + neuron.own[n].offset, &columns[n][cell], sizeof(double));
        const Constants constants = constants_of(population, &neuron);
        for (size_t k = 0; k < LENGTH(own_constants); k++)
            set_own_constant(population, operand_at_row(own, k), cell, constant_at(&constants, k));
    }
    return own;
}

static void create(Population *population) {
    const Neuron *neuron = &population->group->neuron;
    const EifCells *cells = &population->cells;
    Integrator *integrator = population->own = NEW(&population->pool, Integrator, 1);
    IfCells *neurons = &integrator->neurons;
    CellArrays arrays = cell_arrays_of(&population->variables, population->model, population->group);
    receptors_create(population, &arrays);
    *neurons = (IfCells){
        .has_upswing = !is_leaky(neuron),
        .count = cells->count,
        .receptor_count = cells->channel_count - (neuron->own_count && receptors_injected(population)),
        .receptors = population->receptors.items,
        .v = cells->v,
        .rest = neuron->refractory > 0 ? add_variable(population, "refractory_steps") : NULL,
        .raise = neuron->threshold.tau > 0 ? add_variable(population, "threshold_raise") : NULL,
        .w = neuron->adaptation.tau > 0 ? add_variable(population, "adaptation") : NULL};
    set_constants(neurons, population->model, neuron, population->receptors.is_exact);
    integrator->own = neuron->own_count ? create_own_constants(population, &arrays) : NULL;
    integrator->flushes = flush_period(
        fmin(receptors_fastest_decay(population),
             fminf(neurons->raise ? neurons->raise_decay : 1, neurons->w ? neurons->w_decay : 1)));
    cell_table_free(&arrays.table);
}

static void inject(Population *population, double current) {
    Integrator *integrator = population->own;
    if (integrator->own) {
        integrator->own->injected_to_all = (float)current;
        integrator->own->drive_is_stale = true;
    } else {
        set_membrane(&integrator->neurons, population->model, &population->group->neuron,
                     population->receptors.is_exact, current);
    }
}

static float variable_of(const Population *population, int variable, uint32_t cell) {
    const Integrator *integrator = population->own;
    const IfCells *neurons = &integrator->neurons;
    const Neuron *neuron = &population->group->neuron;
    const float *ratios = population->receptors.ratios;
    if (variable == VARIABLE_ADAPTATION)
        return (float)(neurons->w[cell] * neuron->capacitance / (ratios ? ratios[cell] : 1));
    if (variable == VARIABLE_THRESHOLD)
        return neurons->raise[cell] +
               (integrator->own ? operand_at(integrator->own->threshold, cell) : (float)neuron->v_th);
    return neurons->v[cell];
}

static void set_variable(Population *population, int variable, uint32_t cell, float value) {
    const IfCells *neurons = &((Integrator *)population->own)->neurons;
    const float *ratios = population->receptors.ratios;
    if (variable == VARIABLE_ADAPTATION) {
        neurons->w[cell] =
            (float)(value / population->group->neuron.capacitance * (ratios ? ratios[cell] : 1));
    } else if (variable == VARIABLE_THRESHOLD) {
        neurons->raise[cell] = 0;
        neurons->raise[cell] = value - variable_of(population, variable, cell);
    } else {
        neurons->v[cell] = value;
    }
}

static void advance(Population *population, int64_t step) {
    Integrator *integrator = population->own;
    const IfCells *neurons = &integrator->neurons;
    receptors_sample(population, step);
    population->fired.count =
        integrator->own
            ? population->kernels->advance_own_numbers(neurons, integrator->own, population->fired.items)
            : population->kernels->advance_integrate_and_fire(neurons, population->fired.items);
    if (integrator->own)
        integrator->own->drive_is_stale = false;
    if (!period_is_due(&integrator->flushes, step + 1))
        return;
    receptors_flush(population);
    /* V too, as a silent cell with e_l = 0 decays towards it. The padding's cells are simulated like the
     * rest. */
    flush_tiny(neurons->v, neurons->count + PADDING);
    flush_tiny(neurons->raise, neurons->count + PADDING);
    flush_tiny(neurons->w, neurons->count + PADDING);
}

const CellKind cells_integrate_and_fire = {
    .supports = FEATURE(EIF) | FEATURE(LIF) | FEATURE(REFRACTORY) | FEATURE(FLOOR) |
                FEATURE(MOVING_THRESHOLD) | FEATURE(ADAPTATION) | FEATURE(OWN_NUMBERS) | RECEPTOR_FEATURES,
    .inject = inject,
    .advance = advance,
    .total_current = receptors_total_current,
    .current_of = receptors_current_of,
    .create = create,
    .conductance_of = receptors_conductance_of,
    .variable_of = variable_of,
    .set_variable = set_variable};
