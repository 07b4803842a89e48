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
    bool is_block;       /* a scalar whose lines stand as they are under a | */
    bool is_expression;  /* in what differs between cells, or in the time */
    const char *mistake; /* the whole error, if it looks like an expression but is none */
    bool merged;         /* it came through a merge key, and so gives way to its mapping's own keys */
    bool implied;        /* a mapping that was made only because a key path leads through it */
    bool is_name;        /* set with `implied`: its key is a name that the writer chose */
    const char *change;  /* the --set or the sweep that put this value here, or NULL */
    const char *source;
    int line, key_line; /* 0 where the source has no lines */
    int column; /* of a scalar's first character; 0 unless it stands as written, on its key's line or in a
                   block */
    size_t count;
    struct Node *parent, *first, *last, *next;
} Node;

#define EACH_CHILD(child, node) for (const Node *child = (node)->first; child; (child) = (child)->next)
#define EACH_ITEM(item, list)                                                                                \
    for (const Node *item = (list)->kind == NODE_LIST ? (list)->first : (list); item;                        \
         (item) = (item) == (list) ? NULL : (item)->next)

/* EACH_ITEM and this take a lone item for a list of one. */
static inline size_t tree_item_count(const Node *list) {
    return list->kind == NODE_LIST ? list->count : 1;
}

Node *tree_copy(Pool *pool, const Node *node);
/* Unlike a copy, it has keys and texts of its own. */
Node *tree_clone(Pool *pool, const Node *node);
/* A mapping that stands where `map` does, and is empty. */
Node *tree_empty_like(Pool *pool, const Node *map);
/* Adds a copy of `entry`, which shares its children and says where the original is. Returns the copy. */
Node *tree_borrow(Pool *pool, Node *map, const Node *entry);
/* Gives `node` the contents of `value`, keeping its key and its place in the tree. */
void tree_overwrite(Pool *pool, Node *node, const Node *value);
/* For a text whose lines mean nothing to its writer. */
void tree_forget_lines(Node *node);
void tree_append(Node *parent, Node *child);
/* Does nothing if `removed` is NULL. */
void tree_remove(Node *map, const Node *removed);

/* A search gives NULL if `map` is NULL, is no map, or lacks the entry. tree_find takes a name to the letter,
 * and tree_find_key a key in any spelling. */
Node *tree_find(const Node *map, const char *key);
Node *tree_find_key(const Node *map, const char *key);

bool tree_is_null(const Node *node);
/* For an optional part: whether it is absent, null, or a word such as none or off. */
bool tree_is_off(const Node *node);
/* To the letter. */
bool tree_equal(const Node *a, const Node *b);
/* The first `change` at or below `node`, or NULL. */
const char *tree_change_within(const Node *node);

/* As YAML on one line. */
void tree_write(Text *text, const Node *node);

/* Such as "file:line: key.path". */
const char *tree_place(Pool *pool, const Node *node);
/* Sets "file:line: key.path: message" as bad input. */
void tree_error(Error *error, const Node *node, const char *format, ...) PRINTF_LIKE(3);
#define FAIL_AT(...) (tree_error(__VA_ARGS__), false)

/* Reports an unknown `word`, suggesting the closest of `choices`. */
void tree_error_choice(Error *error, const Node *node, const char *what, const char *word,
                       const char *const *choices, size_t count);
/* For an entry that was not in its mapping: which of the others may be meant. */
const char *tree_advise_sibling(Pool *pool, const Node *entry);

enum { MAX_DEPTH = 32, MAX_NODES = 4000000, MAX_KEYS = 65536 };
