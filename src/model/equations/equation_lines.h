/* The left sides of a cell's `equations`, and what Brian2 writes after their colons. */
#pragma once

#include "expr/statements.h"

typedef enum { LINE_DERIVATIVE, LINE_DEFINITION, LINE_DECLARATION } LineKind;

typedef struct {
    LineKind kind;
    const char *name;
    size_t offset;     /* of the line */
    size_t first, end; /* of its expression */
    bool has_unit;     /* after a colon */
    Dimensions dimensions;
    bool stops, runs_on; /* it is marked (unless refractory), or (even if refractory) */
} EquationLine;

typedef struct {
    const char *text; /* without comments */
    size_t count;
    EquationLine *items;
} EquationLines;

bool equation_lines_parse(Pool *pool, const char *text, EquationLines *lines, Mistake *mistake);
