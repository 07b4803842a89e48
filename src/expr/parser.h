/* From the text of an expression to its tree. */
#pragma once

#include "expr/names.h"

enum { MAX_EXPRESSION_NODES = 2000, MAX_NESTING = 32 };

typedef struct {
    const char *message; /* with a suggestion; NULL if all is well */
    size_t offset;       /* in bytes */
} Mistake;

/* Keeps the first. Always false. */
static inline bool mistake_note(Mistake *mistake, size_t offset, const char *message) {
    if (!mistake->message)
        *mistake = (Mistake){message, offset};
    return false;
}

/* Parses the bytes of `text` from `first` up to `end`. NULL on a mistake. */
const Expr *expr_parse_part(Pool *pool, const char *text, size_t first, size_t end, Names *names,
                            Mistake *mistake);
const Expr *expr_parse(Pool *pool, const char *text, Names *names, Mistake *mistake);
/* Notes a mistake unless the value fits the dimensions that `what` has. */
bool expr_expect(Pool *pool, const Expr *value, Dimensions dimensions, const char *what, size_t offset,
                 Mistake *mistake);

/* Without comments and the spaces that have no meaning, so that a resumed run does not take those for a
 * change. */
const char *expr_bare_text(Pool *pool, const char *text, bool keeps_lines);
