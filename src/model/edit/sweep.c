/* Counts a sweep's points, and makes the model's tree at each. */
#include "model/edit/sweep.h"

#include "base/json.h"
#include "model/edit/key_paths.h"
#include "reader/fields.h"

#include <inttypes.h>

bool sweep_count(const Node *root, size_t *count, Error *error) {
    const Node *sweep = field_part(root, "sweep");
    *count = 0;
    if (!sweep)
        return true;
    if (sweep->kind != NODE_MAP)
        return FAIL_AT(error, sweep, "expected a mapping from key paths to lists, such as {seed: [1, 2, 3]}");
    *count = sweep->count ? 1 : 0;
    EACH_CHILD (axis, sweep) {
        if (axis->kind == NODE_MAP || tree_item_count(axis) == 0 || tree_is_null(axis))
            return FAIL_AT(error, axis,
                           "expected a list of one or more values under a dotted key path, as in "
                           "inputs.x.rate: [5 Hz, 10 Hz]");
        *count *= tree_item_count(axis);
        if (*count > MAX_SWEEP_POINTS)
            return FAIL_AT(error, axis, "the sweep has more points than the limit of %d", MAX_SWEEP_POINTS);
    }
    return true;
}

static void add_json(Text *json, const char *key, const Node *node) {
    uint64_t integer = 0;
    double number = 0;
    if (node->kind != NODE_SCALAR) {
        json_open(json, key, node->kind == NODE_MAP ? '{' : '[');
        EACH_CHILD (child, node)
            add_json(json, child->key, child);
        json_close(json, node->kind == NODE_MAP ? '}' : ']');
    } else if (!integer_parse(node->text, &integer)) {
        json_raw(json, key, "");
        text_add(json, "%" PRIu64, integer);
    } else if (!quantity_parse(node->text, UNIT_NONE, &number)) {
        json_raw(json, key, word_exact(number).text);
    } else {
        json_string(json, key, tree_is_null(node) ? NULL : node->text);
    }
}

/* Also warns if an earlier value of the list is the same. */
static const Node *value_at(const Node *axis, size_t index, Warnings *warnings) {
    const Node *value = axis->kind == NODE_LIST ? axis->first : axis;
    for (; index > 0; index--)
        value = value->next;
    for (const Node *earlier = axis->first; earlier && earlier != value; earlier = earlier->next)
        if (tree_equal(earlier, value))
            warnings_add(warnings, "the sweep of '%.200s' lists a value twice, so two points are the same",
                         axis->key);
    return value;
}

Node *sweep_point(Pool *pool, const Node *root, size_t point, const char **values, Warnings *warnings,
                  Error *error) {
    size_t stride = 0;
    if (!sweep_count(root, &stride, error))
        return NULL;
    /* Without the lists, so that a point costs the same however many there are. */
    Node *model = NEW(pool, Node, 1);
    *model = (Node){.kind = NODE_MAP, .source = root->source, .line = root->line};
    const Node *sweep = field_part(root, "sweep");
    EACH_CHILD (entry, root)
        if (entry != sweep)
            tree_append(model, tree_copy(pool, entry));
    Text json = {0};
    json_open(&json, NULL, '{');
    for (const Node *axis = sweep ? sweep->first : NULL; axis && stride; axis = axis->next) {
        stride /= tree_item_count(axis);
        const Node *value = value_at(axis, stride ? point / stride % tree_item_count(axis) : 0, warnings);
        add_json(&json, axis->key, value);
        if (!change_by_sweep(pool, model, axis->key, value, warnings, error))
            break;
    }
    json_close(&json, '}');
    *values = text_finish(&json, pool);
    return error_none(error) ? model : NULL;
}
