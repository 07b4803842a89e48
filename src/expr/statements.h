/* Texts of several lines: equations, and statements that change variables. */
#pragma once

#include "expr/parser.h"

enum { MAX_STATEMENTS = 64 };

/* One equation or statement, by its offsets in the text. */
typedef struct {
    size_t first, end;
    size_t sign; /* of its = , or `end` if it has none */
} Clause;

typedef struct {
    const char *text; /* with blanks in place of comments */
    size_t count;
    Clause *items;
} Clauses;

/* Splits at semicolons, and at each new line that does not continue the one before. */
Clauses clauses_split(Pool *pool, const char *text);

typedef struct {
    int unknown;       /* that it changes */
    const Expr *value; /* the new one */
    size_t offset;
} Statement;

typedef struct {
    size_t count;
    Statement *items;
} Statements;

/* What a statement of the form x += y or x -= y adds, and otherwise NULL. */
const Expr *statement_addend(Pool *pool, const Statement *statement);
/* The y of x *= y, and otherwise NULL. */
const Expr *statement_factor(const Statement *statement);
/* What any statement adds, in a form that keeps the digits of a small change. */
const Expr *statement_change(Pool *pool, const Statement *statement);

/* The statements may change the unknowns from `first` up to `end`. */
bool statements_parse(Pool *pool, const char *text, Names *names, int first, int end, Statements *statements,
                      Mistake *mistake);
