/* Copies variables into a rule's readings, and counts the spikes for its traces of all. */
#include "network/rule_inputs.h"

#include "network/plasticity/learning.h"

RuleInputs *rule_inputs_create(Projection *projection, const Population *target) {
    Pool *pool = &projection->engine_pool;
    const Model *model = projection->model;
    const Rule *rule = &projection->spec->rule;
    if (!rule->input_count && !rule_traces_of(rule, OF_ALL))
        return NULL;
    RuleInputs *inputs =
        pool_copy(pool, &(RuleInputs){projection, target, .values = NEW(pool, float, target->slice.count)}, 1,
                  sizeof *inputs);
    for (int k = 0; k < rule->trace_count; k++) {
        const Subset *subset =
            rule->traces[k].of == OF_ALL ? selection_subset(model, rule->traces[k].selection) : NULL;
        if (!subset)
            continue;
        const CellList list = subset_cells(pool, model, subset);
        bool *members = NEW(pool, bool, model->groups[subset->group].size);
        for (size_t i = 0; i < list.count; i++)
            members[list.cells[i]] = true;
        inputs->members[k] = members;
    }
    rule_inputs_note_variables(inputs, 0);
    return inputs;
}

void rule_inputs_note_variables(const RuleInputs *inputs, int64_t step) {
    const Rule *rule = &inputs->projection->spec->rule;
    Readings *readings = &inputs->projection->learning->readings;
    for (int k = 0; k < rule->input_count; k++) {
        if (!readings->variables[k].length)
            continue;
        const float *stored = inputs->target->states[rule->inputs[k].variable];
        for (uint32_t cell = 0; !stored && cell < inputs->target->slice.count; cell++)
            inputs->values[cell] = population_variable(inputs->target, rule->inputs[k].variable, cell);
        readings_note_variable(readings, k, step, stored ? stored : inputs->values);
    }
}

void rule_inputs_count_spikes(const RuleInputs *inputs, const History *histories, int64_t step) {
    Traces *traces = &inputs->projection->learning->traces;
    for (int k = 0; k < traces->rule->trace_count; k++) {
        if (traces->rule->traces[k].of != OF_ALL)
            continue;
        const Spikes *spikes = history_at(
            &histories[selection_group(inputs->projection->model, traces->rule->traces[k].selection)], step);
        traces->spikes_of_all[k] = 0;
        for (size_t i = 0; i < spikes->count; i++)
            traces->spikes_of_all[k] += !inputs->members[k] || inputs->members[k][spikes->items[i]];
    }
}
