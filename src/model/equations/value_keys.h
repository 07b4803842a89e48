/* Numbers that may differ between cells, in a model file: an expression, a distribution, a list, or a column
 * of a file. */
#pragma once

#include "model/equations/expression_keys.h"

enum { MAX_NAMED_VALUES = 64 };

/* What a key wants of its value. */
typedef struct {
    const char *section,
        *name; /* which name its random numbers; a result stores it under the name, unless that is taken */
    const Field *field;    /* its dimension and limits; or NULL for any */
    bool is_always_stored; /* even if all cells have the same */
    bool is_initial;       /* of a variable; it is not stored */
    Range times;           /* at which an expression in the time is used */
} ValueKey;

/* Whether the node is more than one plain number. A time course is not. */
bool value_is_given_by_cell(const Node *node);
/* The dimensions of the first number with a unit in a list, a distribution or a file's header. BARE if there
 * is none. */
Dimensions value_dimensions(Reader *reader, const Node *node);

/* Adds what is needed to the group's values. NULL on failure. */
const Expr *value_read(Reader *reader, Group *group, Names *names, const Node *node, ValueKey key);
/* Like value_read, for an expression that has been parsed from the node. */
const Expr *value_of_expression(Reader *reader, Group *group, const Node *node, const Expr *expr,
                                ValueKey key);
/* Adds a named value that no text stands for. `given` has its expression or its distribution, its typical
 * value and its range. */
const Expr *value_add_built_in(Reader *reader, Group *group, const Node *node, const char *name,
                               const CellValue *given);
/* Call it before working out an expression of a group while the model is read. Drawn values follow the wiring
 * seed, which `start_from` would otherwise set only later. */
bool value_settle_seed(Reader *reader, const Node *node, const Group *group, const Expr *expr);
/* Has every cell checked for this. `place` starts the error. */
void value_require(Reader *reader, Group *group, const Expr *expr, Range allowed, const char *place,
                   const char *complaint);
/* The text of a node whose values have been read for this group. */
Kept value_keep(Reader *reader, const Group *group, const Node *node);
void value_write(Text *text, const Model *model, Kept kept);
