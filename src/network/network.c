#include "network/network.h"

#include "kernels/membrane.h"

#include <stdlib.h>

static void create_population(Network *network, int index) {
    const Model *model = network->model;
    const Group *group = &model->groups[index];
    Population *population = &network->populations[index];
    Slice slice = population->slice = slice_of(network->share, group->size);
    population->cells = (Cells){.v = NEW(&network->pool, float, slice.count + PADDING),
                                .count = slice.count,
                                .channels = NEW(&network->pool, Channel, model->projection_count)};
    population->fired.items = NEW(&network->pool, uint32_t, slice.count);
    RandomKey key = random_key(model->seed, DRAW_VOLTAGE, group->name);
    for (uint32_t i = 0; i < slice.count; i++) {
        Random random = random_stream(key, slice.first + i, 0);
        population->cells.v[i] =
            (float)(group->neuron.v_re + (group->neuron.v_t - group->neuron.v_re) * random_uniform(&random));
    }
}

static void create_projections(Network *network, bool counted) {
    const Model *model = network->model;
    for (int k = 0; k < model->projection_count; k++) {
        const ProjectionSpec *spec = &model->projections[k];
        Cells *cells = &network->populations[spec->to].cells;
        if (scheme_counts(scheme_for(model, spec)) == counted)
            projection_create(&network->projections[k], model, spec, network->share, network->kernels,
                              &cells->channels[cells->channel_count++]);
    }
}

void network_create(Network *network, const Model *model, Share share, const Kernels *kernels) {
    *network = (Network){.model = model, .kernels = kernels, .share = share};
    Pool *pool = &network->pool;
    network->populations = NEW(pool, Population, model->population_count);
    network->inputs = NEW(pool, Input, model->group_count - model->population_count);
    network->projections = NEW(pool, Projection, model->projection_count);
    network->spikes = NEW(pool, Spikes, model->group_count);
    for (int g = 0; g < model->population_count; g++)
        create_population(network, g);
    for (int g = model->population_count; g < model->group_count; g++)
        input_create(&network->inputs[g - model->population_count], model, &model->groups[g]);
    create_projections(network, true);
    create_projections(network, false);
    network->fans = NEW(pool, Fan, model->group_count);
    for (int g = 0; g < model->group_count; g++)
        fan_create(&network->fans[g], pool, model, g, network->projections);
}

void network_free(Network *network) {
    const Model *model = network->model;
    if (!model)
        return;
    for (int k = 0; k < model->projection_count; k++)
        projection_free(&network->projections[k]);
    for (int g = model->population_count; g < model->group_count; g++)
        input_free(&network->inputs[g - model->population_count]);
    for (int g = 0; g < model->group_count; g++)
        free(network->spikes[g].items);
    pool_free(&network->pool);
    *network = (Network){0};
}

static void switch_currents(Network *network) {
    const Model *model = network->model;
    double injected[MAX_POPULATIONS] = {0};
    network->next_switch = INT64_MAX;
    for (int c = 0; c < model->current_count; c++) {
        const Current *current = &model->currents[c];
        int64_t start = model_steps(model, current->start), stop = model_steps(model, current->stop);
        if (start <= network->step && network->step < stop)
            injected[current->to] += current->amplitude;
        if (network->step < stop)
            network->next_switch = LESSER(network->next_switch, network->step < start ? start : stop);
    }
    for (int g = 0; g < model->population_count; g++)
        network->populations[g].cells.membrane =
            membrane_of(&model->groups[g].neuron, model->dt, injected[g]);
}

/* A current whose source has fallen silent would decay into denormals, which are very slow. */
static void flush_tiny_currents(Network *network) {
    for (int k = 0; k < network->model->projection_count; k++) {
        float *current = network->projections[k].channel->stored;
        for (uint32_t i = 0, count = network->projections[k].posts.count; i < count; i++)
            current[i] = fabsf(current[i]) < 1e-20F ? 0 : current[i];
    }
}

void network_advance(Network *network) {
    enum { FLUSH_STEPS = 512 };
    if (network->step >= network->next_switch)
        switch_currents(network);
    for (int g = 0; g < network->model->population_count; g++) {
        Population *population = &network->populations[g];
        population->fired.count =
            network->kernels->advance_cells(&population->cells, population->fired.items);
    }
    if (++network->step % FLUSH_STEPS == 0)
        flush_tiny_currents(network);
}

void network_draw_inputs(Network *network) {
    const Model *model = network->model;
    for (int g = model->population_count; g < model->group_count; g++) {
        input_spikes(&network->inputs[g - model->population_count], network->step, &network->spikes[g]);
        fan_prefetch(&network->fans[g], &network->spikes[g]);
    }
}

void network_deliver_input_rows(Network *network) {
    for (int g = network->model->population_count; g < network->model->group_count; g++)
        fan_deliver(&network->fans[g], &network->spikes[g]);
}

/* For plastic delivery too. */
static void prefetch(const Network *network) {
    for (int g = 0; g < network->model->population_count; g++)
        fan_prefetch(&network->fans[g], &network->spikes[g]);
    for (int k = 0; k < network->model->projection_count; k++) {
        const Projection *projection = &network->projections[k];
        if (projection->scheme->prefetch)
            projection->scheme->prefetch(projection, &network->spikes[projection->spec->from]);
    }
}

static bool step_projections(Network *network, bool plastic) {
    bool any = false;
    for (int k = 0; k < network->model->projection_count; k++) {
        Projection *projection = &network->projections[k];
        const ProjectionSpec *spec = projection->spec;
        if (!projection->scheme->step || is_plastic(spec) != plastic)
            continue;
        projection->scheme->step(projection, network->step, &network->spikes[spec->from],
                                 &network->populations[spec->to].fired);
        any = true;
    }
    return any;
}

void network_deliver_static(Network *network) {
    prefetch(network);
    for (int g = network->model->population_count; g-- > 0;)
        fan_deliver(&network->fans[g], &network->spikes[g]);
    step_projections(network, false);
}

bool network_deliver_plastic(Network *network) {
    return step_projections(network, true);
}

void network_list_state(Network *network, State *state) {
    const Model *model = network->model;
    state_add(state, "network", "step", replicated_array(ELEMENT_I64, &network->step, 1));
    for (int g = 0; g < model->population_count; g++) {
        const Population *population = &network->populations[g];
        state_add(state, pool_format(&state->pool, "populations/%s", model->groups[g].name), "v",
                  cell_array(ELEMENT_F32, population->cells.v, population->slice, model->groups[g].size, 1));
    }
    for (int k = 0; k < model->projection_count; k++)
        projection_list_state(&network->projections[k], state);
}

void network_restored(Network *network) {
    for (int k = 0; k < network->model->projection_count; k++)
        projection_restored(&network->projections[k], network->step);
}
