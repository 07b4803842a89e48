/* Chooses a population's kind of cell, and draws the initial voltages. */
#include "network/cells/population.h"

#include "base/random.h"

extern const CellKind cells_eif, cells_integrate_and_fire;

/* The first that suits is taken, and the last takes the rest. */
static const CellKind *const kinds[] = {&cells_eif, &cells_integrate_and_fire};

static void draw_voltages(const Population *population) {
    const Neuron *neuron = &population->group->neuron;
    const Distribution usual = {DISTRIBUTION_UNIFORM, .low = neuron->v_re,
                                .high = is_leaky(neuron) ? neuron->v_th : neuron->v_t};
    RandomKey key = random_key(population->model->seed, DRAW_VOLTAGE, population->group->name);
    for (uint32_t i = 0; i < population->slice.count; i++) {
        Random random = random_stream(key, population->slice.first + i, 0);
        population->cells.v[i] =
            (float)distribution_draw(neuron->has_v_init ? &neuron->v_init : &usual, &random);
    }
}

void population_create(Population *population, const Model *model, int index, Share share,
                       const Kernels *kernels) {
    size_t i = 0;
    while (i + 1 < LENGTH(kinds) && !kinds[i]->suits(model, index))
        i++;
    Slice slice = slice_of(share, model->groups[index].size);
    *population = (Population){.kind = kinds[i],
                               .model = model,
                               .group = &model->groups[index],
                               .kernels = kernels,
                               .slice = slice,
                               .index = index,
                               .injected = NAN};
    Pool *pool = &population->pool;
    population->cells = (EifCells){.v = NEW(pool, float, slice.count + PADDING),
                                   .count = slice.count,
                                   .channels = NEW(pool, Channel, model_channel_count(model) + 1)};
    population->channel_sources = NEW(pool, int, model_channel_count(model) + 1);
    population->fired.items = NEW(pool, uint32_t, slice.count);
    draw_voltages(population);
}

Channel *population_add_channel(Population *population, int source) {
    population->channel_sources[population->cells.channel_count] = source;
    return &population->cells.channels[population->cells.channel_count++];
}

float *population_add_injection(Population *population) {
    Channel *channel = population_add_channel(population, INJECTED);
    *channel = (Channel){.stored = NEW(&population->pool, float, population->slice.count + PADDING),
                         .unit = 1,
                         .decay = 1,
                         .carry = 1};
    return channel->stored;
}

void population_connected(Population *population) {
    if (population->kind->create)
        population->kind->create(population);
}

void population_inject(Population *population, double current) {
    if (current != population->injected)
        population->kind->inject(population, population->injected = current);
}

void population_free(Population *population) {
    pool_free(&population->pool);
}

void population_list_state(Population *population, State *state) {
    const char *owner = pool_format(&state->pool, "populations/%s", population->group->name);
    state_add(state, owner, "v",
              cell_array(ELEMENT_F32, population->cells.v, population->slice, population->group->size, 1));
    if (population->kind->list_state)
        population->kind->list_state(population, state, owner);
}
