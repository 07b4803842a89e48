/* Hands each part its share of a change. */
#include "network/changes.h"

#include "network/plasticity/learning.h"
#include "network/schemes.h"

#include <string.h>

static void renew_input(Network *network, const Model *stage, int g) {
    Input *input = &network->inputs[g - stage->population_count];
    input_free(input);
    input_create(input, stage, &stage->groups[g]);
}

static void change_cells_and_currents(Network *network, const Model *stage, const ChangeScope *scope) {
    if (scope->currents)
        injection_change(&network->injection, stage, network->reaches, network->share);
    bool any = false;
    for (int g = 0; g < stage->population_count; g++) {
        Population *population = &network->populations[g];
        float *injected = population_injection(population);
        const bool is_uneven = scope->currents ? injection_is_uneven(stage, g) : injected != NULL;
        if (scope->groups[g] || is_uneven != (injected != NULL)) {
            population_change(population, stage, is_uneven);
            any = true;
        } else if (scope->currents && injected) {
            memset(injected, 0, (population->slice.count + (size_t)PADDING) * sizeof *injected);
        }
        network->injection.to_each[g] = population_injection(population);
    }
    if (!any)
        return;
    network->injection.next_change = 0;
    network_note_shared_currents(network);
}

static void change_rule(Network *network, int stepped, const Model *stage, int k, bool keeps_state) {
    Projection *projection = network->stepped[stepped];
    const ProjectionSpec *spec = &stage->projections[k];
    INVARIANT(!keeps_state || projection->learning->clock == network->step);
    Retired old = learning_retire(projection, keeps_state);
    projection_replace_engine(projection, scheme_for(stage, spec).engine, stage, spec);
    network->rule_inputs[stepped] = rule_inputs_create(projection, &network->populations[spec->to]);
    learning_take_over(projection, &old);
}

void network_change(Network *network, const Model *stage, const ChangeScope *scope, bool keeps_state) {
    change_cells_and_currents(network, stage, scope);
    for (int g = stage->population_count; g < stage->group_count; g++)
        if (scope->groups[g])
            renew_input(network, stage, g);
    for (int d = 0; d < stage->drive_count; d++)
        if (scope->drives[d])
            drive_change(&network->drives[d], stage, &stage->drives[d], network->reaches, network->share,
                         network->step);
    for (int stepped = 0; stepped < network->stepped_count; stepped++) {
        const int k = (int)(network->stepped[stepped] - network->projections);
        if (scope->rules[k])
            change_rule(network, stepped, stage, k, keeps_state);
    }
}

bool network_uses(const Network *network, const Model *stage) {
    const Model *model = network->model;
    bool found = network->injection.model == stage;
    for (int g = 0; g < model->group_count; g++)
        found |= (g < model->population_count ? network->populations[g].model
                                              : network->inputs[g - model->population_count].model) == stage;
    for (int d = 0; d < model->drive_count; d++)
        found |= network->drives[d].model == stage;
    for (int k = 0; k < network->stepped_count; k++)
        found |= network->stepped[k]->model == stage;
    return found;
}

int64_t network_input_depth(const Network *network) {
    int64_t depth = 0;
    for (int g = network->model->population_count; g < network->model->group_count; g++)
        depth = GREATER(depth, network->histories[g].depth);
    return depth;
}

void network_rewind_inputs(Network *network) {
    const Model *model = network->model;
    for (int g = model->population_count; g < model->group_count; g++)
        renew_input(network, network->inputs[g - model->population_count].model, g);
}

void network_redraw_inputs(Network *network, int64_t step, int64_t now) {
    const Model *model = network->model;
    for (int g = model->population_count; g < model->group_count; g++)
        if (step > now - network->histories[g].depth)
            input_spikes(&network->inputs[g - model->population_count], step,
                         network_spikes(network, g, step));
}
