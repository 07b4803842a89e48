/* Chooses a population's kind of cell, and draws the initial voltages. */
#include "network/cells/population.h"

#include "base/random.h"
#include "model/cell_values.h"
#include "network/cells/receptors.h"
#include "network/receptor.h"

extern const CellKind cells_eif, cells_integrate_and_fire, cells_written;

const CellKind *cell_kind_for(const Model *model, int population) {
    static const CellKind *const kinds[] = {&cells_eif, &cells_integrate_and_fire, &cells_written};
    Features used = neuron_features(&model->groups[population].neuron);
    EACH_INDEX (k, model->groups[population].incoming)
        used |= synapse_features(model_channel_synapse(model, k));
    for (size_t i = 0; i < LENGTH(kinds); i++)
        if (supports(kinds[i]->supports, used))
            return kinds[i];
    return NULL;
}

static void draw_voltages(Population *population) {
    const Neuron *neuron = &population->group->neuron;
    CellTable table = {population->model, population->group, population->slice};
    const size_t highest = is_leaky(neuron) ? offsetof(Neuron, v_th) : offsetof(Neuron, v_t);
    const double *lows = cell_table_evaluate(
                     &table, neuron_expression(&table.pool, neuron, offsetof(Neuron, v_re)), 0),
                 *highs = cell_table_evaluate(&table, neuron_expression(&table.pool, neuron, highest), 0),
                 *given = NEURON_OWN(neuron, v_init.mean)
                              ? cell_table_evaluate(&table, NEURON_OWN(neuron, v_init.mean)->value, 0)
                              : NULL;
    RandomKey key = random_key(population->model->seed, DRAW_VOLTAGE, population->group->name);
    for (uint32_t i = 0; i < population->slice.count; i++) {
        Random random = random_stream(key, population->slice.first + i, 0);
        const Distribution usual = {DISTRIBUTION_UNIFORM, .low = lows[i], .high = highs[i]};
        population->cells.v[i] =
            (float)(given ? given[i]
                          : distribution_draw(neuron->has_v_init ? &neuron->v_init : &usual, &random));
    }
    cell_table_free(&table);
}

/* All but the channels. */
static void describe(Population *population, const Model *model, int index, Slice slice, bool only_plans) {
    *population = (Population){.kind = cell_kind_for(model, index),
                               .model = model,
                               .group = &model->groups[index],
                               .variables = {&population->pool, only_plans, slice, model->groups[index].size},
                               .slice = slice,
                               .index = index,
                               .injected = NAN,
                               .may_be_past_threshold = true};
    Variables *variables = &population->variables;
    population->cells = (EifCells){.v = variables_add(variables, (Variable){"v", PER_CELL, ELEMENT_F32}),
                                   .count = slice.count};
    population->states[VARIABLE_V] = population->cells.v;
    population->fired.items = variables_add(variables, (Variable){NULL, PER_CELL, ELEMENT_U32});
}

static void make_room_for_channels(Population *population) {
    const int most = population->group->incoming.count + 1;
    population->cells.channels = NEW(&population->lasting, Channel, most);
    population->channel_sources = NEW(&population->lasting, int, most);
}

void population_create(Population *population, const Model *model, int index, Share share,
                       const Kernels *kernels) {
    describe(population, model, index, slice_of(share, model->groups[index].size), false);
    make_room_for_channels(population);
    population->kernels = kernels;
    if (!population->group->neuron.equations)
        draw_voltages(population);
}

void population_plan(Population *population, const Model *model, int index, Indices channels, Share share) {
    describe(population, model, index, slice_of(share, model->groups[index].size), true);
    make_room_for_channels(population);
    EACH_INDEX (k, channels) {
        population_add_channel(population, k);
        if (k >= model->projection_count) /* a projection counts its own */
            channel_create(&population->variables, model, index, model_channel_synapse(model, k), 0);
    }
    population_connected(population, false);
}

Channel *population_add_channel(Population *population, int source) {
    population->channel_sources[population->cells.channel_count] = source;
    return &population->cells.channels[population->cells.channel_count++];
}

static void add_injection(Population *population) {
    *population_add_channel(population, INJECTED) =
        (Channel){.stored = NEW(&population->pool, float, population->slice.count + PADDING),
                  .unit = 1,
                  .decay = 1,
                  .carry = 1};
}

float *population_injection(const Population *population) {
    const Channel *injected = receptors_injected(population);
    return injected ? injected->stored : NULL;
}

void population_connected(Population *population, bool has_injection) {
    if (has_injection)
        add_injection(population);
    if (population->kind->create)
        population->kind->create(population);
}

void population_change(Population *population, const Model *stage, bool has_injection) {
    Population old = *population;
    describe(population, stage, old.index, old.slice, false);
    population->kernels = old.kernels;
    population->lasting = old.lasting;
    population->channel_sources = old.channel_sources;
    population->cells.channels = old.cells.channels;
    population->cells.channel_count = old.cells.channel_count - (population_injection(&old) != NULL);
    population_connected(population, has_injection);
    variables_take_over(&population->variables, &old.variables);
    pool_free(&old.pool);
}

void population_inject(Population *population, double current) {
    /* Cells with numbers of their own also keep a sum with each one's current, which may have changed. */
    if (current != population->injected || population->group->neuron.own_count)
        population->kind->inject(population, population->injected = current);
}

float population_variable(const Population *population, int variable, uint32_t cell) {
    return population->kind->variable_of ? population->kind->variable_of(population, variable, cell)
                                         : population->states[variable][cell];
}

void population_set_variable(Population *population, int variable, uint32_t cell, float value) {
    population->may_be_past_threshold = true;
    if (population->kind->set_variable)
        population->kind->set_variable(population, variable, cell, value);
    else
        population->states[variable][cell] = value;
}

void population_free(Population *population) {
    pool_free(&population->lasting);
    pool_free(&population->pool);
}

void population_list_state(Population *population, State *state) {
    variables_list_state(&population->variables, state,
                         pool_format(&state->pool, "populations/%s", population->group->name));
}
