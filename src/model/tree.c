#include "model/tree.h"

#include "model/encoding.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void tree_append(Node *parent, Node *child) {
    child->parent = parent;
    child->next = NULL;
    if (parent->last)
        parent->last->next = child;
    else
        parent->first = child;
    parent->last = child;
    parent->count++;
}

/* Gives `node` the contents of `value`, keeping its key and its place in the tree. */
static void overwrite(Pool *pool, Node *node, const Node *value) {
    *node = (Node){.kind = value->kind,
                   .key = node->key,
                   .text = value->text,
                   .quoted = value->quoted,
                   .source = value->source,
                   .line = value->line,
                   .key_line = value->key_line,
                   .parent = node->parent,
                   .next = node->next};
    EACH_CHILD (child, value)
        tree_append(node, tree_copy(pool, child));
}

Node *tree_copy(Pool *pool, const Node *node) {
    Node *copy = NEW(pool, Node, 1);
    copy->key = node->key;
    overwrite(pool, copy, node);
    return copy;
}

Node *tree_find(const Node *map, const char *key) {
    if (!map || map->kind != NODE_MAP)
        return NULL;
    for (Node *child = map->first; child; child = child->next)
        if (strcmp(child->key, key) == 0)
            return child;
    return NULL;
}

void tree_remove(Node *map, const char *key) {
    const Node *removed = tree_find(map, key);
    if (!removed)
        return;
    Node *child = map->first;
    map->first = map->last = NULL;
    map->count = 0;
    while (child) {
        Node *next = child->next;
        if (child != removed)
            tree_append(map, child);
        child = next;
    }
}

bool tree_is_null(const Node *node) {
    return node->kind == NODE_SCALAR && !node->quoted &&
           (!*node->text || strcmp(node->text, "~") == 0 || strcasecmp(node->text, "null") == 0);
}

static void add_path(Text *text, const Node *node) {
    if (!node->parent)
        return;
    add_path(text, node->parent);
    if (node->key)
        text_add(text, "%s%.120s", node->parent->parent ? "." : "", node->key);
}

void tree_error(Error *error, const Node *node, const char *format, ...) {
    if (!error_none(error))
        return;
    char message[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    Text place = {0};
    int line = node->key_line ? node->key_line : node->line;
    text_add(&place, "%s", node->source);
    if (line)
        text_add(&place, ":%d", line);
    text_add(&place, "%s", node->parent ? ": " : "");
    add_path(&place, node);
    error_set(error, STATUS_BAD_INPUT, "%s: %s", place.items, message);
    free(place.items);
}

void tree_error_choice(Error *error, const Node *node, const char *what, const char *word,
                       const char *const *choices, size_t count) {
    const char *closest = closest_word(word, choices, count);
    Text advice = {0};
    if (closest)
        text_add(&advice, "did you mean '%s'? ", closest);
    text_add(&advice, count ? "expected one of:" : "there is none to choose from");
    for (size_t i = 0; i < count; i++)
        text_add(&advice, "%s %s", i ? "," : "", choices[i]);
    tree_error(error, node, "unknown %s '%.120s'; %s", what, word, advice.items);
    free(advice.items);
}

/* The length of the key that `path` starts with. Names may hold dots, so an existing key goes first. */
static size_t leading_key_length(const Node *map, const char *path) {
    size_t length = strcspn(path, ".");
    EACH_CHILD (child, map) {
        size_t known = strlen(child->key);
        if (known > length && strncmp(child->key, path, known) == 0 && (!path[known] || path[known] == '.'))
            length = known;
    }
    return length;
}

bool tree_put(Pool *pool, Node *root, const char *path, const Node *value, Error *error) {
    const Node empty_map = {.kind = NODE_MAP, .source = value->source, .line = value->line};
    Node *node = root;
    const char *rest = path;
    for (int depth = 0; depth < MAX_DEPTH; depth++) {
        if (tree_is_null(node))
            overwrite(pool, node, &empty_map);
        if (node->kind != NODE_MAP)
            return FAIL_AT(error, value,
                           "cannot set '%.200s': '%.120s' is not a mapping; give its whole value", path,
                           node->key ? node->key : "the model");
        /* The keys of a sweep are whole paths. */
        size_t length =
            depth == 1 && node == tree_find(root, "sweep") ? strlen(rest) : leading_key_length(node, rest);
        if (length == 0)
            return FAIL_AT(error, value, "the key path '%.200s' has an empty part", path);
        const char *key = pool_format(pool, "%.*s", (int)length, rest);
        Node *child = tree_find(node, key);
        if (!child) {
            child = tree_copy(pool, &empty_map);
            child->key = key;
            tree_append(node, child);
        }
        if (!rest[length]) {
            overwrite(pool, child, value);
            return true;
        }
        node = child;
        rest += length + 1;
    }
    return FAIL_AT(error, value, "the key path is nested deeper than the limit of %d", MAX_DEPTH);
}

static void forget_lines(Node *node) {
    node->line = node->key_line = 0;
    for (Node *child = node->first; child; child = child->next)
        forget_lines(child);
}

bool tree_assign(Pool *pool, Node *root, const char *assignment, Error *error) {
    char *text = encoding_normalise(pool, assignment, strlen(assignment), "--set", error);
    if (!text)
        return false;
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
    forget_lines(value);
    while (equals > text && equals[-1] == ' ')
        equals--;
    *equals = '\0';
    const char *path = text + strspn(text, " ");
    tree_remove(tree_find(root, "sweep"), path); /* a key that is set is no longer swept */
    return tree_put(pool, root, path, value, error);
}
