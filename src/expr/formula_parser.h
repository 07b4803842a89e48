/* From the text of a formula to its terms. */
#pragma once

#include "base/pool.h"
#include "expr/formula.h"

/* A trace or a constant. */
typedef struct {
    const char *name;
    Monomial meaning;
    bool used; /* set by the parser */
} Symbol;

typedef struct {
    const char *message; /* with a suggestion */
    size_t offset;       /* in bytes */
} FormulaMistake;

/* The bytes of the name that `text` starts with, if any. */
size_t formula_name_length(const char *text);

/* The mistake has no message if all is well. */
FormulaMistake formula_parse(const char *text, Symbol *symbols, size_t symbol_count, Pool *pool,
                             Formula *formula);
