/* Reads a stimulus's strength once for each group that it reaches. */
#include "model/equations/stimulus_values.h"

#include "model/cell_values.h"
#include "model/equations/value_keys.h"

static double known_duration(const Model *model) {
    return model_is_endless(model) ? 0 : model->duration;
}

/* A bare current is in the unit of its first target's I. */
static Dimension dimension_of(Reader *reader, const Node *node, Dimensions given, const Group *group,
                              bool is_rate) {
    Dimension dimension = UNIT_NONE;
    dimensions_find(given, &dimension);
    if (is_rate ? dimension == UNIT_RATE : dimension == UNIT_AMPERES || dimension == UNIT_CURRENT)
        return dimension;
    dimension = is_rate ? UNIT_RATE : group->neuron.capacitance > 0 ? UNIT_AMPERES : UNIT_CURRENT;
    if (given.is_loose && node->kind == NODE_SCALAR)
        warnings_add(reader->warnings,
                     "the %s of '%s' has no unit of a %s, and is taken to be in %s; multiply it by one",
                     node->key, node->parent->key, is_rate ? "rate" : "current",
                     dimensions_unit(dimensions_of(dimension)).text);
    return dimension;
}

/* The first group settles the field's dimension. NULL on failure. */
static const Expr *read_for_group(Reader *reader, const Node *node, const Stimulus *stimulus, Group *group,
                                  Field *field) {
    Pool *pool = reader->pool;
    Symbol time;
    Names names = {&time, .outer = group->names,
                   .advice =
                       pool_format(pool, "add it to the `values` of '%s' or to `parameters`", group->name)};
    names_add_built_in(&names, "t", expr_unknown(pool, UNKNOWN_TIME, WITH_TIME, dimensions_of(UNIT_TIME)));
    const Expr *expr = node->kind == NODE_SCALAR ? expression_read(reader, node, &names) : NULL;
    if (!error_none(reader->error))
        return NULL;
    const bool is_rate = stimulus->max_rate > 0;
    if (field->dimension == UNIT_NONE)
        field->dimension = dimension_of(
            reader, node, expr ? expr->dimensions : value_dimensions(reader, node), group, is_rate);
    /* A rate that falls below 0 at times counts as 0 then. */
    field->flags = is_rate && !(expr && expr->varies & WITH_TIME) ? NOT_NEGATIVE : 0;
    const Node *entry = node->parent;
    const bool is_own = group >= reader->model->groups + reader->model->population_count;
    const ValueKey key = {
        is_own    ? "inputs"
        : is_rate ? "drives"
                  : "currents",
        is_own ? "rate" : pool_format(pool, "%s.%s", entry->key, is_rate ? "rate" : "amplitude"), field,
        .times = {stimulus->start,
                  fmax(fmin(stimulus->stop, known_duration(reader->model)), stimulus->start)}};
    return expr ? value_of_expression(reader, group, node, expr, key)
                : value_read(reader, group, NULL, node, key);
}

Course *stimulus_values_read(Reader *reader, const Node *node, const Stimulus *stimulus) {
    enum { TIMES = 61 };
    Model *model = reader->model;
    Course *course = NEW(reader->pool, Course, 1);
    Field field = {.most = stimulus->max_rate > 0 ? stimulus->max_rate : MAX_MAGNITUDE};
    course->expressions = NEW(reader->pool, CourseExpression, stimulus->groups.count);
    EACH_INDEX (g, stimulus->groups) {
        if (course_expression(course, g))
            continue;
        const Expr *value = read_for_group(reader, node, stimulus, &model->groups[g], &field);
        if (!value)
            return NULL;
        course->expressions[course->expression_count++] = (CourseExpression){g, value};
    }
    const Group *group = &model->groups[course->expressions->group];
    const Range range = cell_expression_range(group, course->expressions->value);
    course->is_rate = stimulus->max_rate > 0;
    course->in_picoamps = field.dimension == UNIT_AMPERES;
    course->low = range.low;
    course->high = fmin(range.high, field.most);
    for (int k = 0; k < TIMES; k++)
        course->mean += fmin(fmax(cell_expression_typical(group, course->expressions->value,
                                                          known_duration(model) * (k + 0.5) / TIMES),
                                  course->is_rate ? 0 : -field.most),
                             field.most) /
                        TIMES;
    course->kept = value_keep(reader, group, node);
    return course;
}
