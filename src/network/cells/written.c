/* Cells that are written as equations. */
#include "base/random.h"
#include "network/cells/cell_programs.h"
#include "network/cells/receptors.h"

typedef struct {
    WrittenCells cells;
    float *rest, *noises[MAX_NOISES];
    uint64_t noise_keys[MAX_NOISES];
    Period flushes;
} Written;

static float *add_variable(Population *population, const char *name) {
    return variables_add(&population->variables, (Variable){name, PER_CELL, ELEMENT_F32});
}

static void create_variables(Population *population, Written *written, CellOperands *operands) {
    const Group *group = population->group;
    const CellEquations *cell = group->neuron.equations;
    Pool *pool = &population->pool;
    for (int k = 0; k < cell->variable_count; k++) {
        if (k != VARIABLE_V)
            population->states[k] =
                add_variable(population, pool_format(pool, "variables/%s", cell->variables[k].name));
        cell_arrays_fill(operands->arrays, population->states[k], cell->variables[k].initial);
        operands->unknowns[FIRST_VARIABLE + k] = operand_of(population->states[k]);
    }
    for (int k = 0; k < cell->noise_count; k++) {
        operands->unknowns[FIRST_NOISE + k] = operand_of(written->noises[k] = add_variable(population, NULL));
        written->noise_keys[k] =
            random_short_key(random_key(population->model->seed, DRAW_NOISE,
                                        pool_format(pool, "%s/%s", group->name, cell->noise_names[k])));
    }
    operands->rest = written->rest =
        group->neuron.refractory > 0 ? add_variable(population, "refractory_steps") : NULL;
}

static Onto onto_of(const Population *population, const Written *written, const Synapse *synapse,
                    Channel *channel) {
    Onto onto = {channel, synapse->shape_count};
    for (int i = 0; i < synapse->shape_count; i++) {
        const int k = synapse->shapes[i].variable;
        onto.targets[i] = (struct OntoTarget){
            population->states[k],
            population->group->neuron.equations->variables[k].is_held ? written->rest : NULL,
            (float)synapse->shapes[i].scale};
    }
    return onto;
}

static void connect_channels(Population *population, Written *written) {
    Pool *pool = &population->pool;
    WrittenCells *cells = &written->cells;
    const Channel *injected = receptors_injected(population);
    const int count = population->cells.channel_count - (injected != NULL);
    Receptor *receptors = NEW(pool, Receptor, count);
    Onto *ontos = NEW(pool, Onto, count);
    for (int c = 0; c < count; c++) {
        const Synapse *synapse = model_channel_synapse(population->model, population->channel_sources[c]);
        if (synapse_is_onto(synapse))
            ontos[cells->onto_count++] =
                onto_of(population, written, synapse, &population->cells.channels[c]);
        else
            receptors[cells->receptor_count++] = population->receptors.items[c];
        if (synapse_has_delta(synapse) && !cells->kicks)
            cells->kicks = NEW(pool, float, WRITTEN_BLOCK);
    }
    cells->receptors = receptors;
    cells->ontos = ontos;
    cells->injected = injected ? injected->stored : NULL;
    cells->inflow = cells->receptor_count || population->group->neuron.equations->uses_current
                        ? NEW(pool, float, WRITTEN_BLOCK)
                        : NULL;
}

static void create(Population *population) {
    const double fastest_variable = 0.8; /* one that decays faster is soon past the denormals anyway */
    Pool *pool = &population->pool;
    Written *written = population->own = NEW(pool, Written, 1);
    CellArrays arrays = cell_arrays_of(&population->variables, population->model, population->group);
    CellOperands operands = {population->model, &population->group->neuron, pool, &arrays};
    written->cells =
        (WrittenCells){population->cells.count, population->cells.v, .dt = (float)population->model->dt,
                       .is_quiet = NEW(pool, float, MAX_TILE)};
    receptors_create(population, &arrays);
    create_variables(population, written, &operands);
    connect_channels(population, written);
    operands.unknowns[UNKNOWN_INFLOW] = (Operand){written->cells.inflow, WRITTEN_BLOCK - 1};
    cell_programs_compile(&operands, &written->cells);
    written->flushes = flush_period(fmin(receptors_fastest_decay(population), fastest_variable));
    cell_table_free(&arrays.table);
}

static void inject(Population *population, double current) {
    ((Written *)population->own)->cells.injected_to_all = (float)current;
}

/* What has just arrived is still in its channel, and joins the variable before the next step. */
static float variable_of(const Population *population, int variable, uint32_t cell) {
    const WrittenCells *cells = &((const Written *)population->own)->cells;
    float value = population->states[variable][cell];
    for (const Onto *onto = cells->ontos; onto < cells->ontos + cells->onto_count; onto++)
        for (const struct OntoTarget *target = onto->targets; target < onto->targets + onto->count; target++)
            if (target->values == population->states[variable] &&
                !(target->unless && target->unless[cell] != 0))
                value += target->gain * channel_current_of(onto->channel, cell);
    return value;
}

static void set_variable(Population *population, int variable, uint32_t cell, float value) {
    population->states[variable][cell] = 0;
    population->states[variable][cell] = value - variable_of(population, variable, cell);
}

static void advance(Population *population, int64_t step) {
    Written *written = population->own;
    const Model *model = population->model;
    const CellEquations *cell = population->group->neuron.equations;
    const Slice slice = population->slice;
    receptors_sample(population, step);
    for (int k = 0; k < cell->noise_count; k++)
        population->kernels->step_noise(&(NoiseStep){written->noise_keys[k], .gain = 1}, (uint64_t)step,
                                        slice.first, slice.count, written->noises[k]);
    if (written->cells.step.timed_count || written->cells.reset.timed_count) {
        const double times[] = {
            [UNKNOWN_TIME] = model_time(model, step), [UNKNOWN_END_TIME] = model_time(model, step + 1)};
        program_set_time(&written->cells.step, times);
        program_set_time(&written->cells.reset, times);
    }
    population->fired.count = population->kernels->advance_written(&written->cells, population->fired.items);
    if (!period_is_due(&written->flushes, step + 1))
        return;
    receptors_flush(population);
    for (int k = 0; k < cell->variable_count; k++)
        flush_tiny(population->states[k], slice.count + PADDING);
}

const CellKind cells_written = {.supports = FEATURE(EQUATIONS) | FEATURE(OWN_NUMBERS) | FEATURE(REFRACTORY) |
                                            FEATURE(ONTO) | RECEPTOR_FEATURES,
                                .inject = inject,
                                .advance = advance,
                                .total_current = receptors_total_current,
                                .current_of = receptors_current_of,
                                .create = create,
                                .conductance_of = receptors_conductance_of,
                                .variable_of = variable_of,
                                .set_variable = set_variable};
