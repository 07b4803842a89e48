/* Reads each form of a value. */
#include "model/equations/value_keys.h"

#include "model/cell_values.h"
#include "model/equations/parameters.h"
#include "model/equations/value_files.h"
#include "model/file/entries.h"
#include "model/file/sections.h"

#include <string.h>

#define MAX_VALUE 1e30

bool value_is_given_by_cell(const Node *node) {
    return node->is_expression || node->kind == NODE_LIST || field_node(node, "column") ||
           field_node(node, "uniform") || field_node(node, "normal") || field_node(node, "lognormal") ||
           field_node(node, "exponential");
}

static const Node *file_of(const Node *node) {
    return field_node(node, "column") || field_node(node, "file") ? node : NULL;
}

/* By the parser of expressions, which tells nS from ns. */
Dimensions value_dimensions(Reader *reader, const Node *node) {
    if (file_of(node))
        return value_file_dimensions(reader, node);
    if (node->text)
        return quantity_is_bare(node->text) ? BARE : value_unit_dimensions(reader->pool, node->text);
    Dimensions found = BARE;
    for (const Node *child = node->first; child && found.is_loose; child = child->next)
        found = value_dimensions(reader, child);
    return found;
}

static const Expr *add_value(Reader *reader, Group *group, const CellValue *value) {
    CellValues *values = &group->values;
    if (values->count == values->room) {
        CellValue *items = NEW(reader->pool, CellValue, values->room = 2 * values->room + 4);
        for (int k = 0; k < values->count; k++)
            items[k] = values->items[k];
        values->items = items;
    }
    values->items[values->count++] = *value;
    if (value->expr && value->expr->varies != WITH_CELL)
        return value->expr;
    return expr_unknown(reader->pool, FIRST_VALUE + values->count - 1, WITH_CELL, value->dimensions);
}

void value_require(Reader *reader, Group *group, const Expr *expr, Range allowed, const char *place,
                   const char *complaint) {
    add_value(reader, group,
              &(CellValue){.expr = expr, .allowed = allowed, .place = place, .complaint = complaint});
}

static bool is_drawn(const Group *group, const Expr *expr) {
    if (expr->operation == OP_UNKNOWN && expr->unknown >= FIRST_VALUE) {
        const CellValue *value = &group->values.items[expr->unknown - FIRST_VALUE];
        return value->expr ? is_drawn(group, value->expr) : !value->listed;
    }
    bool found = false;
    for (int k = 0; k < MAX_ARGUMENTS && expr->arguments[k] && !found; k++)
        found = is_drawn(group, expr->arguments[k]);
    return found;
}

bool value_settle_seed(Reader *reader, const Node *node, const Group *group, const Expr *expr) {
    Model *model = reader->model;
    return !model->start_from || model->wiring_seed_given || !is_drawn(group, expr) ||
           (reader->summariser &&
            reader->summariser->find_wiring_seed(model->start_from, &model->wiring_seed)) ||
           FAIL_AT(
               reader->error, node,
               "this uses drawn values, which follow the wiring seed of %s, and that cannot be read; put it "
               "there, or give its `wiring_seed`",
               model->start_from);
}

static const char *stored_name(Reader *reader, const Group *group, ValueKey key) {
    for (int k = 0; k < group->values.count; k++)
        if (group->values.items[k].name && strcmp(group->values.items[k].name, key.name) == 0)
            return pool_format(reader->pool, "%s.%s", key.section, key.name);
    return pool_format(reader->pool, "%s", key.name);
}

static CellValue describe(Reader *reader, const Group *group, const Node *node, ValueKey key,
                          Dimensions dimensions) {
    Pool *pool = reader->pool;
    const int flags = key.field ? key.field->flags : 0;
    const double most = key.field && key.field->most > 0 ? key.field->most : MAX_VALUE,
                 above = flags & ABOVE_DT ? reader->model->dt : 0;
    const double least = flags & (ABOVE_DT | POSITIVE) ? nextafter(above, INFINITY)
                         : flags & NOT_NEGATIVE        ? 0
                                                       : -most;
    dimensions = key.field ? dimensions_of(key.field->dimension) : dimensions;
    const Word unit = dimensions_unit(dimensions);
    const bool is_voltage =
        key.is_initial && strcmp(key.name, "v") == 0; /* which is drawn as a built-in cell's is */
    return (CellValue){
        .name = key.is_initial ? NULL : stored_name(reader, group, key),
        .stream =
            is_voltage ? group->name : pool_format(pool, "%s/%s.%s", group->name, key.section, key.name),
        .is_initial = key.is_initial,
        .dimensions = dimensions,
        .allowed = {least, most},
        .times = key.times,
        .place = tree_place(pool, node),
        .complaint = pool_format(pool, "expected %s %g %s %g%s%s", least > 0 ? "more than" : "from",
                                 least > 0 ? above : least, least > 0 ? "and at most" : "to", most,
                                 *unit.text ? " " : "", unit.text),
        .source = node->first};
}

const Expr *value_add_built_in(Reader *reader, Group *group, const Node *node, const char *name,
                               const CellValue *given) {
    CellValue value = describe(reader, group, node, (ValueKey){"values", name}, BARE);
    value.expr = given->expr;
    value.drawn = given->drawn;
    value.typical = given->typical;
    value.range = given->range;
    return add_value(reader, group, &value);
}

const Expr *value_of_expression(Reader *reader, Group *group, const Node *node, const Expr *expr,
                                ValueKey key) {
    Mistake mistake = {0};
    if (key.field &&
        !expr_expect(reader->pool, expr, dimensions_of(key.field->dimension), "this key", 0, &mistake)) {
        expression_fail(reader, node, mistake);
        return NULL;
    }
    CellValue value = describe(reader, group, node, key, expr->dimensions);
    value.name = key.is_always_stored || expr->varies == WITH_CELL ? value.name : NULL;
    value.place = expression_place(reader->pool, node, 0);
    value.expr = expr;
    value.typical = cell_expression_typical(group, expr, key.times.low);
    value.range = cell_expression_range(group, expr);
    if (!expr->varies && !value.name && value.typical >= value.allowed.low &&
        value.typical <= value.allowed.high)
        return expr;
    return add_value(reader, group, &value);
}

static bool read_list(Reader *reader, const Group *group, const Node *node, Dimension dimension,
                      CellValue *value) {
    if (node->kind == NODE_LIST && node->count != group->size)
        return FAIL_AT(reader->error, node, "expected a value for each of the %u cells of '%s', got %zu",
                       group->size, group->name, node->count);
    double *listed = node->kind == NODE_LIST ? NEW(reader->pool, double, group->size)
                                             : value_file_read(reader, group, node, dimension);
    if (!listed || (node->kind == NODE_LIST &&
                    !field_read_list(reader, node, &(Field){.dimension = dimension}, 1, group->size, listed)))
        return false;
    const Word unit = dimensions_unit(value->dimensions);
    Text text = {0};
    value->listed = listed;
    value->range = (Range){INFINITY, -INFINITY};
    for (uint32_t i = 0; i < group->size; i++) {
        value->typical += listed[i] / group->size;
        value->range = (Range){fmin(value->range.low, listed[i]), fmax(value->range.high, listed[i])};
        text_add(&text, "%s%s%s%s%s", i ? ", " : "[", word_exact(listed[i]).text, *unit.text ? " " : "",
                 unit.text, i + 1 < group->size ? "" : "]");
    }
    value->text = text_finish(&text, reader->pool);
    return true;
}

static bool read_distribution(Reader *reader, const Node *node, Dimension dimension, CellValue *value) {
    Distribution *drawn = &value->drawn;
    if (!distribution_read(reader, node, dimension, drawn))
        return false;
    const Word unit = dimensions_unit(value->dimensions);
    Text text = {0};
    distribution_write(&text, drawn, *unit.text ? pool_format(reader->pool, " %s", unit.text) : "");
    value->text = text_finish(&text, reader->pool);
    value->range = (Range){drawn->low, drawn->high};
    value->typical = fmin(fmax(drawn->mean, drawn->low), drawn->high);
    return drawn->kind != DISTRIBUTION_LEARNED || FAIL_AT(reader->error, node, "only weights are learned");
}

static const Expr *read_scalar(Reader *reader, Group *group, Names *names, const Node *node, ValueKey key) {
    if (!key.field || node->is_expression) {
        const Expr *expr = expression_read(reader, node, names);
        return expr ? value_of_expression(reader, group, node, expr, key) : NULL;
    }
    Expr *number = expr_number(reader->pool, 0);
    number->dimensions = dimensions_of(key.field->dimension);
    return field_read_quantity(reader, node, key.field, &number->number) ? number : NULL;
}

const Expr *value_read(Reader *reader, Group *group, Names *names, const Node *node, ValueKey key) {
    if (node->kind == NODE_SCALAR)
        return read_scalar(reader, group, names, node, key);
    CellValue value = describe(reader, group, node, key, key.field ? BARE : value_dimensions(reader, node));
    Dimension dimension = UNIT_NONE;
    if (!dimensions_find(value.dimensions, &dimension)) {
        tree_error(reader->error, node,
                   "lists and distributions take no such unit; give plain numbers, and multiply by the unit "
                   "where they are used");
        return NULL;
    }
    const bool is_read = node->kind == NODE_LIST || file_of(node)
                             ? read_list(reader, group, node, dimension, &value)
                             : read_distribution(reader, node, dimension, &value);
    return is_read ? add_value(reader, group, &value) : NULL;
}

static void add_scalar(Reader *reader, Text *text, const char *written, bool is_bare) {
    double number = 0;
    parameters_keep(reader->model, written);
    if (is_bare && quantity_is_bare(written) && !quantity_parse(written, UNIT_NONE, &number))
        text_add(text, "%s", word_exact(number).text);
    else if (is_bare)
        text_add_quoted(text, expr_bare_text(reader->pool, written, true));
    else if (quantity_is_bare(written) && !strpbrk(written, " \t"))
        text_add(text, "%s", written);
    else
        field_write_name(text, written);
}

static void add_node(Reader *reader, Text *text, const Group *group, const Node *node, bool is_bare) {
    if (node->text) {
        add_scalar(reader, text, node->text, is_bare);
        return;
    }
    for (int k = 0; k < group->values.count; k++) {
        if (group->values.items[k].text && group->values.items[k].source == node->first) {
            text_add(text, "%s", group->values.items[k].text);
            return;
        }
    }
    text_add(text, "{");
    EACH_CHILD (child, node) {
        if (tree_is_null(child))
            continue;
        text_add(text, "%s", text->items[text->count - 1] == '{' ? "" : ", ");
        field_write_name(text, child->key);
        text_add(text, ": ");
        add_node(reader, text, group, child, is_bare);
    }
    text_add(text, "}");
}

Kept value_keep(Reader *reader, const Group *group, const Node *node) {
    Text text = {0}, bare = {0};
    add_node(reader, &text, group, node, false);
    add_node(reader, &bare, group, node, true);
    return (Kept){text_finish(&text, reader->pool), text_finish(&bare, reader->pool)};
}

void value_write(Text *text, const Model *model, Kept kept) {
    text_add(text, "%s", model->only_what_is_simulated ? kept.bare : kept.text);
}
