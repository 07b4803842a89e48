/* Lays a population's neuron over the common one, and reads the numbers that differ between its cells. */
#include "model/equations/population_neuron.h"

#include "model/cell_values.h"
#include "model/equations/value_keys.h"
#include "model/equations/written_cell.h"
#include "model/file/sections.h"
#include "reader/spelling.h"

#include <string.h>

enum { MAX_OWN_NUMBERS = 16 };

static const Field *fields_of(const Node *neuron) {
    const Node *model = field_node(neuron, "model");
    if (model && spelled_as_any(model->text, "equations"))
        return equations_fields;
    return model && spelled_as_any(model->text, "izhikevich") ? izhikevich_fields : neuron_fields;
}

static const Field *find_field(const Field *fields, const char *key) {
    while (fields->key && !spelled_alike(key, fields->key))
        fields++;
    return fields->key ? fields : NULL;
}

/* A distribution of initial voltages is as plain as a number. */
static bool differs_between_cells(const Node *node) {
    return value_is_given_by_cell(node) &&
           !(spelled_alike(node->key, "v_init") && node->kind == NODE_MAP && !field_node(node, "column"));
}

static bool has_own_numbers(const Node *map, const Field *fields) {
    bool found = false;
    for (const Field *field = fields; field->key; field++) {
        const Node *node = field_node(map, field->key);
        found |=
            node && field->kind != FIELD_CHOICE &&
            (field->kind == FIELD_PART ? has_own_numbers(node, field->inner) : differs_between_cells(node));
    }
    return found;
}

bool neuron_is_given_plainly(const Node *node) {
    return fields_of(node) == neuron_fields && !field_node(node, "equations") &&
           !has_own_numbers(node, neuron_fields);
}

static bool check_keys(Reader *reader, const Node *node, const Field *fields) {
    if (fields != equations_fields && field_node(node, "equations"))
        return FAIL_AT(reader->error, field_node(node, "equations"),
                       "only model: equations has these; add that to this neuron");
    return fields_check_keys(reader, node, fields);
}

bool neuron_check_keys(Reader *reader, const Node *node) {
    return check_keys(reader, node, fields_of(node));
}

/* By name, so that a population can change one parameter of the common equations. */
static void overlay_names(Pool *pool, Node *joined, const Node *own, const Node *common) {
    *joined = *tree_empty_like(pool, joined);
    EACH_CHILD (entry, common)
        tree_borrow(pool, joined, tree_find(own, entry->key) ? tree_find(own, entry->key) : entry);
    EACH_CHILD (entry, own)
        if (!tree_find(common, entry->key))
            tree_borrow(pool, joined, entry);
}

/* Its keys are in the order and the spelling of the table. */
static Node *overlay(Pool *pool, const Node *own, const Node *common, const Field *fields) {
    Node *joined = tree_empty_like(pool, own);
    for (const Field *field = fields; field->key; field++) {
        const Node *ours = field_node(own, field->key), *theirs = field_node(common, field->key);
        Node *entry = ours || theirs ? tree_borrow(pool, joined, ours ? ours : theirs) : NULL;
        if (entry)
            entry->key = field->key;
        if (ours && theirs && ours->kind == NODE_MAP && theirs->kind == NODE_MAP &&
            spelled_as_any(field->key, "parameters variables"))
            overlay_names(pool, entry, ours, theirs);
    }
    return joined;
}

/* Any value that the key allows will do, as each cell's constants are worked out from its own. */
static double stand_in_for(double typical, const Field *field, double dt) {
    if (field->flags & ON_GRID)
        return dt;
    const double least = field->flags & ABOVE_DT       ? 2 * dt
                         : field->flags & POSITIVE     ? 1e-3
                         : field->flags & NOT_NEGATIVE ? 0
                                                       : -MAX_MAGNITUDE;
    return fabs(typical) < 1e-9 && least <= 0 ? 0 : fmin(fmax(typical, least), MAX_MAGNITUDE);
}

/* Leaves a plain number in the node. `offset` is that of the number in a Neuron. */
static bool read_number(Reader *reader, Group *group, Node *node, const Field *field, const char *name,
                        size_t offset) {
    const Expr *value = value_read(reader, group, group->names, node, (ValueKey){"neuron", name, field});
    if (!value)
        return false;
    Neuron *neuron = &group->neuron;
    double number = cell_expression_typical(group, value, 0);
    if (value->varies) {
        neuron->own[neuron->own_count++] = (OwnNumber){offset, value, value_keep(reader, group, node)};
        number = stand_in_for(number, field, reader->model->dt);
    }
    *node = (Node){.key = node->key,
                   .text = pool_format(reader->pool, "%s", quantity_format(number, field->dimension).text),
                   .source = node->source,
                   .line = node->line,
                   .parent = node->parent,
                   .next = node->next};
    return true;
}

static bool read_numbers(Reader *reader, Group *group, Node *map, const Field *fields, const Field *part) {
    static const Field potential = {.dimension = UNIT_VOLTAGE, .most = MAX_MAGNITUDE};
    for (Node *node = map->first; node; node = node->next) {
        const Field *field = find_field(fields, node->key);
        if (field && field->kind == FIELD_PART && node->kind == NODE_MAP) {
            const Node given = *node;
            *node = *tree_empty_like(reader->pool, node);
            EACH_CHILD (child, &given)
                tree_borrow(reader->pool, node, child);
            if (!read_numbers(reader, group, node, field->inner, field))
                return false;
        } else if (field && field->kind != FIELD_PART && field->kind != FIELD_CHOICE &&
                   differs_between_cells(node)) {
            const char *name = part ? pool_format(reader->pool, "%s.%s", part->key, field->key) : field->key;
            const size_t offset = field->kind == FIELD_QUANTITY ? field->offset + (part ? part->offset : 0)
                                  : strcmp(name, "v_min") == 0  ? offsetof(Neuron, v_min)
                                                                : offsetof(Neuron, v_init.mean);
            if (!neuron_own(&group->neuron, offset) &&
                !read_number(reader, group, node, field->kind == FIELD_QUANTITY ? field : &potential, name,
                             offset))
                return false;
        }
    }
    return true;
}

static void require_order(Reader *reader, Group *group, const Node *node, size_t lower, size_t upper,
                          double least, const char *complaint) {
    Pool *pool = reader->pool;
    const Expr *gap = expr_binary(pool, neuron_expression(pool, &group->neuron, upper), OP_SUBTRACT,
                                  neuron_expression(pool, &group->neuron, lower));
    value_require(reader, group, gap, (Range){least, INFINITY}, tree_place(pool, node), complaint);
}

static bool read_built_in(Reader *reader, Node *joined, Group *group) {
    Neuron *neuron = &group->neuron;
    if (!read_numbers(reader, group, joined, neuron_fields, NULL) || !neuron_read(reader, joined, neuron))
        return false;
    if (!neuron->own_count)
        return true;
    require_order(reader, group, joined, offsetof(Neuron, v_re), offsetof(Neuron, v_th), 1e-30,
                  "that is v_th - v_re, but v_re must be below v_th");
    if (neuron->has_floor)
        require_order(reader, group, joined, offsetof(Neuron, v_min), offsetof(Neuron, v_re), 0,
                      "that is v_re - v_min, but v_min must not be above v_re");
    return true;
}

bool population_neuron_read(Reader *reader, const Node *own, const Node *common, Group *population) {
    const Field *fields = fields_of(field_node(own, "model") ? own : common);
    if (!check_keys(reader, own, fields))
        return false;
    Node *joined = overlay(reader->pool, own, common, fields);
    population->neuron = default_neuron;
    population->neuron.own = NEW(reader->pool, OwnNumber, MAX_OWN_NUMBERS);
    return fields == neuron_fields
               ? read_built_in(reader, joined, population)
               : written_cell_read(reader, joined, fields == izhikevich_fields, population);
}
