/* A YAML document as a tree that remembers where each part was written. Aliases and merge keys are expanded.
 */
#pragma once

#include "base/text.h"

typedef enum { NODE_SCALAR, NODE_LIST, NODE_MAP } NodeKind;

typedef struct Node {
    NodeKind kind;
    const char *key;  /* inside a map */
    const char *text; /* of a scalar */
    bool quoted;
    const char *source;
    int line, key_line; /* 0 where the source has no lines */
    size_t count;
    struct Node *parent, *first, *last, *next;
} Node;

#define EACH_CHILD(child, node) for (const Node *child = (node)->first; child; (child) = (child)->next)

/* All of these return NULL or false on failure. */
Node *tree_parse(Pool *pool, const char *bytes, size_t count, const char *source, Error *error);
/* Puts a copy of `value` at a dotted path, creating missing parents. */
bool tree_put(Pool *pool, Node *root, const char *path, const Node *value, Error *error);
/* Applies one `key.path=VALUE`. */
bool tree_assign(Pool *pool, Node *root, const char *assignment, Error *error);

Node *tree_copy(Pool *pool, const Node *node);
/* NULL if `map` is NULL, is no map, or lacks the key. */
Node *tree_find(const Node *map, const char *key);
void tree_remove(Node *map, const char *key);
bool tree_is_null(const Node *node);

/* Sets "file:line: key.path: message" as bad input. */
void tree_error(Error *error, const Node *node, const char *format, ...) PRINTF_LIKE(3);
#define FAIL_AT(...) (tree_error(__VA_ARGS__), false)

/* Reports an unknown `word`, suggesting the closest of `choices`. */
void tree_error_choice(Error *error, const Node *node, const char *what, const char *word,
                       const char *const *choices, size_t count);

/* For the parser. */
enum { MAX_DEPTH = 32, MAX_NODES = 200000, MAX_KEYS = 4096 };
void tree_append(Node *parent, Node *child);
