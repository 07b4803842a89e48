/* A trace is touched only at its cell's spikes, and relaxes exactly in between. */
#include "network/synapses/short_term.h"

#include "model/cell_values.h"

static bool is_used(const ShortTermSpec *spec, int unknown) {
    bool found = expr_uses(spec->scale, unknown);
    for (const struct ShortTermTrace *trace = spec->traces; trace < spec->traces + spec->trace_count; trace++)
        found |= expr_uses(trace->tau, unknown) || expr_uses(trace->rest, unknown) ||
                 expr_uses(trace->jump, unknown);
    return found;
}

ShortTerm *short_term_create(Variables *variables, const Model *model, const ProjectionSpec *projection) {
    const Group *source = &model->groups[projection->from];
    const ShortTermSpec *spec = projection->short_term;
    Pool *pool = variables->pool;
    ShortTerm *own = NEW(pool, ShortTerm, 1);
    *own = (ShortTerm){spec,
                       model->dt,
                       source->size,
                       variables_add(variables, (Variable){"short_term", PER_SOURCE, ELEMENT_F64,
                                                           1 + (size_t)spec->trace_count}),
                       variables_add(variables, (Variable){NULL, PER_SOURCE, ELEMENT_F32}),
                       .values = NEW(pool, int, source->values.count),
                       .unknowns = NEW(pool, double, FIRST_VALUE + source->values.count)};
    for (int k = 0; k < source->values.count; k++)
        if (is_used(spec, FIRST_VALUE + k))
            own->values[own->value_count++] = k;
    own->columns = variables_add(
        variables, (Variable){NULL, ONCE, ELEMENT_F64, (size_t)own->value_count * source->size});
    CellTable table = {model, source, {0, source->size}};
    for (int v = 0; own->columns && v < own->value_count; v++)
        for (uint32_t cell = 0; cell < source->size; cell++)
            own->columns[(size_t)cell * (size_t)own->value_count + (size_t)v] =
                cell_table_value(&table, own->values[v])[cell];
    cell_table_free(&table);
    return own;
}

/* Returns the spike's scale. */
static double take_spike(const ShortTerm *own, double *state, int64_t step) {
    const ShortTermSpec *spec = own->spec;
    const double elapsed = ((double)step - state[0]) * own->dt;
    double *distances = state + 1;
    state[0] = (double)step;
    for (int k = 0; k < spec->trace_count; k++) {
        const double tau = expr_value(spec->traces[k].tau, own->unknowns);
        distances[k] *= tau > 0 ? exp(-elapsed / tau) : 0;
        own->unknowns[FIRST_VARIABLE + k] = expr_value(spec->traces[k].rest, own->unknowns) + distances[k];
    }
    for (int k = 0; k < spec->trace_count; k++)
        distances[k] += expr_value(spec->traces[k].jump, own->unknowns);
    return expr_value(spec->scale, own->unknowns);
}

void short_term_take_spikes(ShortTerm *own, int64_t step, const Spikes *rows) {
    const size_t width = 1 + (size_t)own->spec->trace_count;
    for (size_t i = 0; i < rows->count; i++)
        __builtin_prefetch(own->states + rows->items[i] * width, 1);
    for (size_t i = 0, repeats = 0; i < rows->count; i += repeats) {
        const uint32_t row = rows->items[i], source = row % own->source_count;
        double sum = 0;
        repeats = spikes_run_length(rows, i);
        own->unknowns[UNKNOWN_ID] = source;
        for (int v = 0; v < own->value_count; v++)
            own->unknowns[FIRST_VALUE + own->values[v]] =
                own->columns[(size_t)source * (size_t)own->value_count + (size_t)v];
        for (size_t spike = 0; spike < repeats; spike++)
            sum += take_spike(own, own->states + row * width, step);
        own->gains[row] = (float)(sum / (double)repeats);
    }
}
