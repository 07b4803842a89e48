/* Looks up the parts of a model. */
#include "model/model.h"

#include <stdlib.h>
#include <string.h>

int model_period_at(const Model *model, int64_t step) {
    int low = 0, high = model->earlier_count;
    while (low < high) {
        const int middle = (low + high) / 2;
        const bool is_over = step > model_steps(model, model->earlier[middle].until);
        *(is_over ? &low : &high) = middle + is_over;
    }
    return low;
}

static int64_t end_of_period(const Model *model, int period) {
    return period < model->earlier_count ? model_steps(model, model->earlier[period].until) : INT64_MAX - 1;
}

int64_t model_next_multiple(const Model *model, int64_t step, size_t interval) {
    for (int period = model_period_at(model, step); period <= model->earlier_count; period++) {
        const int64_t steps =
            model_steps(model, *(const double *)((const char *)model_period(model, period) + interval));
        if (steps && (step + steps - 1) / steps * steps <= end_of_period(model, period))
            return (step + steps - 1) / steps * steps;
        step = GREATER(step, end_of_period(model, period) + 1);
    }
    return INT64_MAX;
}

size_t model_changes_by(const Model *model, int64_t step) {
    size_t low = 0, high = model->changes.count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        const bool is_past = model->changes.items[middle].step <= step;
        *(is_past ? &low : &high) = middle + is_past;
    }
    return low;
}

int64_t model_next_trace(const Model *model, int64_t step) {
    for (int period = model_period_at(model, step); period <= model->earlier_count; period++) {
        const RecordSettings *choices = model_period(model, period);
        int64_t interval = model_steps(model, choices->trace_interval), until = end_of_period(model, period);
        int64_t first = GREATER(step, model_steps(model, fmin(choices->start, 2 * model->duration))),
                next = (first + interval - 1) / interval * interval;
        if (next <= LESSER(until, model_steps(model, choices->stop)))
            return next;
        step = GREATER(step, until + 1);
    }
    return INT64_MAX;
}

void model_free(Model *model) {
    for (size_t i = 0; i < model->files.count; i++)
        pool_free(&model->files.items[i]->loaded);
    free(model->files.items);
    free(model->changes.items);
    warnings_free(&model->warnings);
    pool_free(&model->pool);
    *model = (Model){0};
}

bool model_ever_takes_snapshots(const Model *model, int k) {
    for (int period = 0; period <= model->earlier_count; period++)
        if (model_period(model, period)->projections[k].snapshots)
            return true;
    return false;
}

bool model_ever_records_weights(const Model *model, int k) {
    for (int period = 0; period <= model->earlier_count; period++)
        if (model_period(model, period)->projections[k].snapshots ||
            model_period(model, period)->projections[k].traced_count)
            return true;
    return false;
}

int model_find_group(const Model *model, const char *name) {
    for (int g = 0; g < model->group_count; g++)
        if (strcmp(model->groups[g].name, name) == 0)
            return g;
    return -1;
}

int model_find_projection(const Model *model, const char *name) {
    for (int k = 0; k < model->projection_count; k++)
        if (strcmp(model->projections[k].name, name) == 0)
            return k;
    return -1;
}

bool model_has_conductances(const Model *model, int population) {
    EACH_INDEX (k, model->groups[population].incoming)
        if (synapse_conducts(model_channel_synapse(model, k)))
            return true;
    return false;
}

const Expr *neuron_expression(Pool *pool, const Neuron *neuron, size_t offset) {
    const OwnNumber *own = neuron_own(neuron, offset);
    return own ? own->value : expr_number(pool, *(const double *)((const char *)neuron + offset));
}

const char *neuron_variable_name(const Neuron *neuron, int k) {
    if (neuron->equations)
        return neuron->equations->variables[k].name;
    if (k == VARIABLE_ADAPTATION && neuron->adaptation.tau > 0)
        return "adaptation";
    if (k == VARIABLE_THRESHOLD && neuron->threshold.tau > 0)
        return "threshold";
    return k == VARIABLE_V ? "v" : NULL;
}

Word neuron_variable_unit(const Neuron *neuron, int k) {
    if (neuron->equations && k != VARIABLE_V)
        return dimensions_stored_unit(neuron->equations->variables[k].dimensions);
    return k == VARIABLE_ADAPTATION ? (Word){"pA"} : (Word){"mV"};
}

int neuron_find_variable(const Neuron *neuron, const char *name) {
    for (int k = 0; k < MAX_CELL_VARIABLES; k++)
        if (neuron_variable_name(neuron, k) && strcmp(neuron_variable_name(neuron, k), name) == 0)
            return k;
    return -1;
}

bool record_has_variable(const RecordSettings *record, const Neuron *neuron, int k) {
    for (int i = 0; i < record->variable_count; i++)
        if (neuron_find_variable(neuron, record->variables[i]) == k)
            return true;
    return !record->variable_count && k == VARIABLE_V;
}

bool model_learns(const Model *model) {
    for (int k = 0; k < model->projection_count; k++)
        if (is_plastic(&model->projections[k]))
            return true;
    return false;
}

bool synapses_equal(const Synapse *a, const Synapse *b) {
    bool equal = a->unit == b->unit && a->shape_count == b->shape_count;
    for (const Shape *x = a->shapes, *y = b->shapes; equal && x < a->shapes + a->shape_count; x++, y++)
        equal = x->kind == y->kind && x->tau == y->tau && x->tau_rise == y->tau_rise &&
                x->scale == y->scale && x->reversal == y->reversal && x->variable == y->variable;
    return equal;
}
