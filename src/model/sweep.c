#include "model/sweep.h"

#include "base/json.h"
#include "model/fields.h"

#include <inttypes.h>

bool sweep_count(const Node *root, size_t *count, Error *error) {
    const Node *sweep = field_node(root, "sweep");
    *count = 0;
    if (!sweep)
        return true;
    if (sweep->kind != NODE_MAP)
        return FAIL_AT(error, sweep, "expected a mapping from key paths to lists, such as {seed: [1, 2, 3]}");
    *count = sweep->count ? 1 : 0;
    EACH_CHILD (axis, sweep) {
        if (axis->kind != NODE_LIST || axis->count == 0)
            return FAIL_AT(error, axis, "expected a list of one or more values, under a dotted key path");
        *count *= axis->count;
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

Node *sweep_point(Pool *pool, const Node *root, size_t point, const char **values, Error *error) {
    size_t stride = 0;
    if (!sweep_count(root, &stride, error))
        return NULL;
    /* Without the lists, so that a point costs the same however many there are. */
    Node *model = NEW(pool, Node, 1);
    *model = (Node){.kind = NODE_MAP, .source = root->source, .line = root->line};
    const Node *sweep = field_node(root, "sweep");
    EACH_CHILD (entry, root)
        if (entry != sweep)
            tree_append(model, tree_copy(pool, entry));
    Text json = {0};
    json_open(&json, NULL, '{');
    for (const Node *axis = sweep ? sweep->first : NULL; axis && stride; axis = axis->next) {
        stride /= axis->count;
        const Node *value = axis->first;
        for (size_t skipped = stride ? point / stride % axis->count : 0; skipped > 0; skipped--)
            value = value->next;
        add_json(&json, axis->key, value);
        if (!tree_put(pool, model, axis->key, value, error))
            break;
    }
    json_close(&json, '}');
    *values = text_finish(&json, pool);
    return error_none(error) ? model : NULL;
}
