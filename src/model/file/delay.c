/* The `delay` and the `dendritic_delay` of a projection. */
#include "model/equations/parameters.h"
#include "model/file/sections.h"
#include "model/space/pair_keys.h"

static const Field on_grid = {.dimension = UNIT_TIME, .flags = NOT_NEGATIVE | ON_GRID};

static bool read_value(Reader *reader, const Node *node, ProjectionSpec *projection) {
    double delay = 0;
    if (node->is_expression) {
        parameters_keep(reader->model, node->text);
        return (projection->delay_expression = pair_expression_read(reader, node, projection)) &&
               pair_expression_describe(reader, node, projection, projection->delay_expression, UNIT_TIME,
                                        &projection->delay);
    }
    if (node->kind == NODE_MAP)
        return distribution_read(reader, node, UNIT_TIME, &projection->delay) &&
               (projection->delay.kind != DISTRIBUTION_LEARNED ||
                FAIL_AT(reader->error, node, "delays are not learned"));
    bool read = tree_is_null(node) || field_read_quantity(reader, node, &on_grid, &delay);
    projection->delay = distribution_constant(delay);
    return read;
}

static bool check_range(Reader *reader, const Node *node, const ProjectionSpec *projection) {
    const Distribution *delay = &projection->delay;
    double dt = reader->model->dt;
    bool delta = synapse_has_delta(&projection->synapse),
         drawn = has_own_delays(projection) && projection->delay.kind != DISTRIBUTION_FILE;
    if (delay->kind == DISTRIBUTION_EXPRESSION && (delay->high > MAX_DELAY_STEPS * dt || delay->low < 0 ||
                                                   delay_steps(reader->model, delay->low) < delta))
        return FAIL_AT(reader->error, node,
                       "this may come to any time from %g to %g ms; expected %g to %g ms, so bound it, as in "
                       "clip(..., 1 ms, 20 ms)",
                       delay->low, delay->high, delta * dt, MAX_DELAY_STEPS * dt);
    if (delay->high > MAX_DELAY_STEPS * dt * (1 + 1e-9))
        return FAIL_AT(reader->error, node, "%g ms is past the limit of %d steps of dt%s", delay->high,
                       MAX_DELAY_STEPS, drawn ? "; give the distribution a `high`" : "");
    if (delay->low >= 0 && delay_steps(reader->model, delay->low) >= delta)
        return true;
    if (drawn)
        return FAIL_AT(reader->error, node,
                       "delays as low as %.3g ms can be drawn%s; give the distribution low: %g ms",
                       delay->low, delta ? ", and a delta synapse needs one step" : "", dt / 2);
    return FAIL_AT(reader->error, node,
                   "a delta synapse needs a delay of one step or more; give delay: %g ms or longer", dt);
}

bool delay_read(Reader *reader, const Node *entry, ProjectionSpec *projection) {
    const Node *node = field_section(reader, entry, "delay"),
               *dendritic = field_node(entry, "dendritic_delay");
    if (!read_value(reader, node, projection))
        return false;
    if (projection->file && projection->file->has_times) {
        const Distribution *stored = &projection->file->times;
        if (!tree_is_null(node) &&
            (stored->low != projection->delay.low || stored->high != projection->delay.high))
            warnings_add(reader->warnings, "projections.%s.delay has no effect, as %s has delays of its own",
                         projection->name, projection->file->path);
        projection->delay = *stored;
        node = field_node(entry, "file");
    }
    if (!check_range(reader, node, projection) ||
        (dendritic && !field_read_quantity(reader, dendritic, &on_grid, &projection->dendritic_delay)))
        return false;
    if ((is_plastic(projection) || projection->short_term) &&
        (double)delay_count(reader->model, projection) * reader->model->groups[projection->from].size >
            2.0 * MAX_CELLS)
        return FAIL_AT(reader->error, node,
                       "with so many different delays, the sources times the delays are past the limit of "
                       "%g; narrow their range",
                       2.0 * MAX_CELLS);
    if (projection->dendritic_delay > projection->delay.low)
        return FAIL_AT(reader->error, dendritic, "it is a part of `delay`, so expected at most %g ms",
                       projection->delay.low);
    return true;
}

void delay_write(Text *text, const Model *model, const ProjectionSpec *projection) {
    if ((projection->delay.high > 0 || has_own_delays(projection)) &&
        !(projection->file && projection->file->has_times)) {
        text_add(text, ", delay: ");
        if (projection->delay.kind == DISTRIBUTION_EXPRESSION)
            pair_expression_write(text, model, projection->delay_expression);
        else
            distribution_write(text, &projection->delay, " ms");
    }
    if (projection->dendritic_delay > 0)
        text_add(text, ", dendritic_delay: %s", field_format_time(projection->dendritic_delay).text);
}
