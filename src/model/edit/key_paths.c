/* Follows a key path through a model's tree, and replaces what is there. */
#include "model/edit/key_paths.h"

#include "reader/encoding.h"
#include "reader/spelling.h"
#include "reader/yaml.h"

#include <string.h>

static bool is_section(const Node *node, const char *key) {
    return node->parent && !node->parent->parent && spelled_alike(node->key, key);
}

/* Whether the keys of this mapping are names that the model gives, and not poise's own. */
static bool holds_names(const Node *map) {
    const Node *above = map->parent;
    return is_section(map, "populations") || is_section(map, "inputs") || is_section(map, "currents") ||
           is_section(map, "drives") || is_section(map, "projections") ||
           (map->key &&
            (spelled_alike(map->key, "parameters") || spelled_alike(map->key, "values") ||
             spelled_alike(map->key, "variables")) &&
            !holds_names(above)) ||
           (above && above->parent && is_section(above->parent, "record") &&
            spelled_alike(above->key, "traces"));
}

size_t key_path_first_length(const Node *map, const char *path) {
    size_t length = strcspn(path, ".");
    EACH_CHILD (child, map) {
        size_t known = strlen(child->key);
        if (known > length && strncmp(child->key, path, known) == 0 && (!path[known] || path[known] == '.'))
            length = known;
    }
    return length;
}

static Node *find_axis(Pool *pool, const Node *root, const char *path);

/* The node at `path`. One that had to be created is `implied`. `place` is where an error is reported. */
static Node *reach(Pool *pool, Node *root, const char *path, const Node *place, Error *error) {
    const Node empty_map = {.kind = NODE_MAP, .implied = true, .source = place->source, .line = place->line};
    Node *node = root;
    const char *rest = path;
    for (int depth = 0; depth < MAX_DEPTH; depth++) {
        if (tree_is_off(node))
            tree_overwrite(pool, node, &empty_map);
        bool in_sweep = is_section(node, "sweep"); /* whose keys are whole paths */
        size_t length = in_sweep                 ? strlen(rest)
                        : node->kind == NODE_MAP ? key_path_first_length(node, rest)
                                                 : 1;
        if (node->kind != NODE_MAP)
            tree_error(error, place, "cannot set '%.200s': '%.120s' is not a mapping; give its whole value",
                       path, node->key ? node->key : "the model");
        else if (length == 0)
            tree_error(error, place, "the key path '%.200s' has an empty part", path);
        if (node->kind != NODE_MAP || length == 0)
            return NULL;
        const char *key = pool_format(pool, "%.*s", (int)length, rest);
        Node *child = in_sweep               ? find_axis(pool, root, key)
                      : holds_names(node)    ? tree_find(node, key)
                      : tree_find(node, key) ? tree_find(node, key)
                                             : tree_find_key(node, key);
        if (!child) {
            child = tree_copy(pool, &empty_map);
            child->key = key;
            child->is_name = holds_names(node);
            tree_append(node, child);
        }
        if (!rest[length]) {
            child->key = in_sweep ? child->key : key; /* the reader may remark on its spelling */
            return child;
        }
        node = child;
        rest += length + 1;
    }
    tree_error(error, place, "the key path is nested deeper than the limit of %d", MAX_DEPTH);
    return NULL;
}

/* The entry of the sweep whose path leads where `path` does, however the two are spelled. */
static Node *find_axis(Pool *pool, const Node *root, const char *path) {
    const Node *sweep = tree_find_key(root, "sweep");
    Node *axis = tree_find(sweep, path);
    if (axis || !sweep || sweep->kind != NODE_MAP)
        return axis;
    Node *trial = tree_copy(pool, root);
    tree_remove(trial, tree_find_key(trial, "sweep"));
    const Node *target = reach(pool, trial, path, root, &(Error){0});
    for (axis = target ? sweep->first : NULL; axis; axis = axis->next)
        if (reach(pool, trial, axis->key, root, &(Error){0}) == target)
            break;
    return axis;
}

static void warn_if_overridden(const Node *old, const Node *value, Warnings *warnings) {
    const char *earlier = tree_change_within(old);
    if (earlier && !tree_equal(old, value))
        warnings_add(warnings, "%s has no effect, as %s overrides it", earlier, value->change);
}

bool change_during_run(Pool *pool, Node *root, const Node *entry, Error *error) {
    Node *node = reach(pool, root, entry->key, entry, error);
    if (node)
        tree_overwrite(pool, node, entry);
    return node;
}

bool change_by_sweep(Pool *pool, Node *root, const char *path, const Node *value, Warnings *warnings,
                     Error *error) {
    Node *node = reach(pool, root, path, value, error), swept = *value;
    if (!node)
        return false;
    swept.change = pool_format(pool, "the sweep of '%.200s'", path);
    warn_if_overridden(node, &swept, warnings);
    tree_overwrite(pool, node, &swept);
    return true;
}

static bool set(Pool *pool, Node *root, const char *path, const Node *value, Warnings *warnings,
                Error *error) {
    /* A key that is set is no longer swept. */
    const Node *axis = find_axis(pool, root, path);
    if (axis)
        warn_if_overridden(axis, value, warnings);
    tree_remove(tree_find_key(root, "sweep"), axis);
    Node *node = reach(pool, root, path, value, error);
    if (!node)
        return false;
    bool was_absent = node->implied && !node->count, has_names = holds_names(node->parent);
    if (was_absent && !axis && (has_names ? tree_is_off(value) : tree_is_null(value)))
        warnings_add(warnings, "%s removes nothing, as there is no '%.120s' (%s)", value->change, node->key,
                     tree_advise_sibling(pool, node));
    warn_if_overridden(node, value, warnings);
    if (is_section(node->parent, "sweep") && tree_is_null(value))
        tree_remove(node->parent, node);
    else
        tree_overwrite(pool, node, value);
    return true;
}

/* A shell takes plain quotes away, but leaves those that were pasted from typeset text. */
static char *unquoted(char *text) {
    size_t length = strlen(text);
    if (length < 2 || !strchr("\"'", *text) || text[length - 1] != *text)
        return text;
    text[length - 1] = '\0';
    return text + 1;
}

bool change_by_set(Pool *pool, Node *root, const char *assignment, Warnings *warnings, Error *error) {
    char *text = encoding_normalise(pool, assignment, strlen(assignment), "--set", error);
    if (!text)
        return false;
    text = unquoted(text);
    const char *source = pool_format(pool, "--set %.200s", text);
    char *equals = strchr(text, '=');
    if (!equals)
        return FAIL(error, STATUS_BAD_INPUT, "%s: expected key.path=VALUE", source);
    const char *written = equals + 1 + strspn(equals + 1, " \t");
    if (!*written)
        return FAIL(error, STATUS_BAD_INPUT, "%s: the value is missing; write null to remove a key", source);
    Node *value = tree_parse(pool, written, strlen(written), source, error);
    if (!value)
        return false;
    tree_forget_lines(value);
    value->change = source;
    while (equals > text && equals[-1] == ' ')
        equals--;
    *equals = '\0';
    return set(pool, root, text + strspn(text, " "), value, warnings, error);
}
