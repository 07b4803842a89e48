/* Copies, searches and compares trees, and says where in one an error is. */
#include "reader/tree.h"

#include "reader/spelling.h"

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

void tree_overwrite(Pool *pool, Node *node, const Node *value) {
    *node = (Node){.kind = value->kind,
                   .key = node->key,
                   .text = value->text,
                   .quoted = value->quoted,
                   .is_block = value->is_block,
                   .merged = node->merged,
                   .implied = value->implied,
                   .is_name = value->is_name,
                   .change = value->change,
                   .source = value->source,
                   .line = value->line,
                   .key_line = value->key_line,
                   .column = value->column,
                   .parent = node->parent,
                   .next = node->next};
    EACH_CHILD (child, value)
        tree_append(node, tree_copy(pool, child));
}

Node *tree_copy(Pool *pool, const Node *node) {
    Node *copy = NEW(pool, Node, 1);
    copy->key = node->key;
    copy->merged = node->merged;
    tree_overwrite(pool, copy, node);
    return copy;
}

static void own_strings(Pool *pool, Node *node) {
    node->key = node->key ? pool_copy(pool, node->key, strlen(node->key) + 1, 1) : NULL;
    node->text = node->text ? pool_copy(pool, node->text, strlen(node->text) + 1, 1) : NULL;
    for (Node *child = node->first; child; child = child->next)
        own_strings(pool, child);
}

Node *tree_clone(Pool *pool, const Node *node) {
    Node *clone = tree_copy(pool, node);
    own_strings(pool, clone);
    return clone;
}

Node *tree_empty_like(Pool *pool, const Node *map) {
    Node *empty = pool_copy(pool, map, 1, sizeof *map);
    empty->kind = NODE_MAP;
    empty->text = NULL;
    empty->first = empty->last = NULL;
    empty->count = 0;
    return empty;
}

Node *tree_borrow(Pool *pool, Node *map, const Node *entry) {
    Node *copy = pool_copy(pool, entry, 1, sizeof *entry);
    tree_append(map, copy);
    copy->parent = entry->parent;
    return copy;
}

void tree_forget_lines(Node *node) {
    node->line = node->key_line = 0;
    for (Node *child = node->first; child; child = child->next)
        tree_forget_lines(child);
}

Node *tree_find(const Node *map, const char *key) {
    if (!map || map->kind != NODE_MAP)
        return NULL;
    for (Node *child = map->first; child; child = child->next)
        if (strcmp(child->key, key) == 0)
            return child;
    return NULL;
}

Node *tree_find_key(const Node *map, const char *key) {
    if (!map || map->kind != NODE_MAP)
        return NULL;
    for (Node *child = map->first; child; child = child->next)
        if (spelled_alike(child->key, key))
            return child;
    return NULL;
}

void tree_remove(Node *map, const Node *removed) {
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

bool tree_is_off(const Node *node) {
    return !node || tree_is_null(node) || spelled_as_any(node->text, WORDS_FOR_NO);
}

bool tree_equal(const Node *a, const Node *b) {
    if (a->kind != b->kind || a->count != b->count || (a->text && strcmp(a->text, b->text) != 0))
        return false;
    for (a = a->first, b = b->first; a && b; a = a->next, b = b->next)
        if ((a->key && strcmp(a->key, b->key) != 0) || !tree_equal(a, b))
            return false;
    return true;
}

const char *tree_change_within(const Node *node) {
    const char *change = node->change;
    EACH_CHILD (child, node)
        change = change ? change : tree_change_within(child);
    return change;
}

static void write_scalar(Text *text, const char *scalar, bool may_be_null) {
    const size_t length = strlen(scalar);
    const bool is_plain =
        length &&
        !scalar[strspn(scalar, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789.+-/ ")] &&
        *scalar != ' ' && scalar[length - 1] != ' ' && (*scalar != '-' || scalar[1] > '-');
    if (is_plain && (may_be_null || strcasecmp(scalar, "null") != 0))
        text_add(text, "%s", scalar);
    else
        text_add_quoted(text, scalar);
}

void tree_write(Text *text, const Node *node) {
    if (node->kind == NODE_SCALAR) {
        write_scalar(text, tree_is_null(node) ? "null" : node->text, tree_is_null(node));
        return;
    }
    text_add(text, node->kind == NODE_MAP ? "{" : "[");
    EACH_CHILD (child, node) {
        text_add(text, "%s", child == node->first ? "" : ", ");
        if (node->kind == NODE_MAP) {
            write_scalar(text, child->key, false);
            text_add(text, ": ");
        }
        tree_write(text, child);
    }
    text_add(text, node->kind == NODE_MAP ? "}" : "]");
}

static void add_path(Text *text, const Node *node) {
    if (!node->parent)
        return;
    add_path(text, node->parent);
    if (node->key)
        text_add(text, "%s%.120s", node->parent->parent ? "." : "", node->key);
}

const char *tree_place(Pool *pool, const Node *node) {
    Text place = {0};
    int line = node->key_line ? node->key_line : node->line;
    text_add(&place, "%s", node->source);
    if (line)
        text_add(&place, ":%d", line);
    text_add(&place, "%s", node->parent ? ": " : "");
    add_path(&place, node);
    return text_finish(&place, pool);
}

void tree_error(Error *error, const Node *node, const char *format, ...) {
    if (!error_none(error))
        return;
    char message[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    Pool pool = {0};
    error_set(error, STATUS_BAD_INPUT, "%s: %s", tree_place(&pool, node), message);
    pool_free(&pool);
}

void tree_error_choice(Error *error, const Node *node, const char *what, const char *word,
                       const char *const *choices, size_t count) {
    const char *closest = closest_word(word, choices, count);
    Text advice = {0};
    if (strchr(word, ','))
        text_add(&advice, "a list needs [brackets]; ");
    else if (closest)
        text_add(&advice, "did you mean '%s'? ", closest);
    text_add(&advice, count ? "expected one of:" : "there is none to choose from");
    for (size_t i = 0; i < count; i++)
        text_add(&advice, "%s %s", i ? "," : "", choices[i]);
    tree_error(error, node, "unknown %s '%.120s'; %s", what, word, advice.items);
    free(advice.items);
}

const char *tree_advise_sibling(Pool *pool, const Node *entry) {
    const char **keys = NEW(pool, const char *, entry->parent->count);
    size_t count = 0;
    EACH_CHILD (sibling, entry->parent)
        if (sibling != entry && !tree_is_null(sibling))
            keys[count++] = sibling->key;
    const char *closest = closest_word(entry->key, keys, count);
    if (closest)
        return pool_format(pool, "did you mean '%s'?", closest);
    Text advice = {0};
    text_add(&advice, count ? "there is only" : "nothing is there");
    for (size_t i = 0; i < count; i++)
        text_add(&advice, "%s %s", i ? "," : "", keys[i]);
    return text_finish(&advice, pool);
}
