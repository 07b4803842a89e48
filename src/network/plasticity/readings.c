/* Keeps the recent values of the targets' variables, and rounds traces for the kernels. */
#include "network/plasticity/readings.h"

#include "model/cell_values.h"

#include <string.h>

static size_t padded_cells(const Projection *projection) {
    return lists_padded_cells(&projection->lists) + PADDING;
}

static int64_t lag_of(const Projection *projection, const RuleInput *input) {
    return projection->lags.post + model_steps(projection->model, input->delay);
}

void readings_create(Readings *readings, Projection *projection, const Traces *traces) {
    const Rule *rule = &projection->spec->rule;
    *readings = (Readings){projection, traces};
    uint64_t used = 0;
    for (int part = 0; part < RULE_PARTS; part++)
        used |= statements_unknowns(rule->statements[part]);
    for (int k = 0; k < rule->input_count; k++) {
        /* The rule may be behind the network by as long as its charges wait. */
        const size_t length =
            (size_t)(lag_of(projection, &rule->inputs[k]) + GREATER(projection->lags.wait, 0) + 1);
        if (!rule->inputs[k].value && used & UNKNOWN_BIT(FIRST_INPUT + k))
            readings->variables[k] = step_ring_create(&projection->engine_variables,
                                                      pool_format(&projection->engine_pool, "inputs/%d", k),
                                                      length, round_up(projection->posts.count + 1, PADDING));
    }
}

static void fill_values(const Projection *projection, const RuleInput *input, float *values) {
    const Model *model = projection->model;
    const Group *group = &model->groups[input->is_post ? projection->spec->to : projection->spec->from];
    CellTable table = {model, group, input->is_post ? projection->posts : (Slice){0, group->size}};
    const double *column = cell_table_evaluate(&table, input->value, 0);
    for (uint32_t i = 0; i < (input->is_post ? projection->posts.count : projection->lists.row_count); i++)
        values[i] = (float)column[i % table.cells.count];
    cell_table_free(&table);
}

void readings_expect(Readings *readings, Projection *projection, uint64_t unknowns) {
    const Rule *rule = &projection->spec->rule;
    uint64_t by_row = rule_traces_of(rule, OF_PRE) | UNKNOWN_BIT(RULE_SUM_OUT) | UNKNOWN_BIT(RULE_N_OUT),
             by_cell = rule_traces_of(rule, OF_POST) | UNKNOWN_BIT(RULE_SUM_IN) | UNKNOWN_BIT(RULE_N_IN);
    for (int k = 0; k < rule->input_count; k++)
        *(rule->inputs[k].is_post ? &by_cell : &by_row) |= UNKNOWN_BIT(FIRST_INPUT + k);
    EACH_UNKNOWN (unknown, unknowns & (by_row | by_cell)) {
        const bool is_by_row = by_row & UNKNOWN_BIT(unknown);
        float **values = is_by_row ? &readings->of[unknown].by_row : &readings->of[unknown].by_cell;
        if (*values)
            continue;
        *values = variables_add(&projection->engine_variables,
                                (Variable){NULL, is_by_row ? PER_SOURCE : PER_CELL, ELEMENT_F32,
                                           .room = is_by_row ? 0 : padded_cells(projection)});
        if (*values && unknown >= FIRST_INPUT && unknown < RULE_TIME &&
            rule->inputs[unknown - FIRST_INPUT].value)
            fill_values(projection, &rule->inputs[unknown - FIRST_INPUT], *values);
    }
}

static void take_trace(Readings *readings, int k) {
    const Traces *traces = readings->traces;
    Reading *reading = &readings->of[FIRST_TRACE + k];
    float *values = reading->by_row    ? reading->by_row
                    : reading->by_cell ? reading->by_cell
                                       : &reading->common;
    const uint32_t count = reading->by_row ? traces->pre_count : reading->by_cell ? traces->posts.count : 1;
    for (uint32_t i = 0; i < count; i++)
        values[i] = traces_rounded(traces->u[k][i] * traces->decay[k]);
}

void readings_take(Readings *readings, uint64_t unknowns, int64_t step) {
    const Projection *projection = readings->projection;
    EACH_UNKNOWN (unknown, unknowns) {
        Reading *reading = &readings->of[unknown];
        const int input = unknown - FIRST_INPUT;
        if (unknown < FIRST_INPUT)
            take_trace(readings, unknown - FIRST_TRACE);
        else if (unknown < RULE_TIME && readings->variables[input].length)
            memcpy(reading->by_cell,
                   step_ring_at(&readings->variables[input],
                                step - lag_of(projection, &projection->spec->rule.inputs[input])),
                   projection->posts.count * sizeof(float));
        else if (unknown == RULE_TIME || unknown == DRIFT_SUM)
            reading->common =
                (float)(unknown == RULE_TIME ? model_time(projection->model, step) : readings->drift_sum);
        else if (unknown >= FIRST_DECAY)
            reading->common =
                (float)(unknown < FIRST_GROWTH
                            ? traces_decay_of_column(readings->traces, unknown - FIRST_DECAY)
                            : 1 / traces_decay_of_column(readings->traces, unknown - FIRST_GROWTH));
    }
}

void readings_note_variable(Readings *readings, int input, int64_t step, const float *values) {
    const StepRing *ring = &readings->variables[input];
    const double tau = readings->projection->spec->rule.inputs[input].tau;
    if (step == 0 || tau == 0) {
        for (size_t slot = 0; slot < (step ? 1 : ring->length); slot++)
            memcpy(step_ring_at(ring, step + (int64_t)slot), values, ring->cells * sizeof *values);
        return;
    }
    const float *last = step_ring_at(ring, step - 1),
                share = (float)-expm1(-readings->projection->model->dt / tau);
    float *now = step_ring_at(ring, step);
    for (size_t i = 0; i < ring->cells; i++) {
        const float filtered = last[i] + share * (values[i] - last[i]);
        now[i] = fabsf(filtered) < FLUSHED_BELOW ? 0 : filtered;
    }
}

uint64_t readings_passing(const Rule *rule) {
    uint64_t lasting = 0;
    for (int k = 0; k < rule->input_count; k++)
        lasting |= rule->inputs[k].value ? UNKNOWN_BIT(FIRST_INPUT + k) : 0;
    return ~lasting;
}
