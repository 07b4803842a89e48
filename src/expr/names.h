/* The names that an expression may use. */
#pragma once

#include "expr/expression.h"

typedef struct Symbol {
    const char *name;
    const Expr *meaning; /* NULL until its scope has defined it */
    const void *source;  /* for the scope's `define` */
    const char *refusal; /* why it cannot be used here, or NULL */
    bool is_being_defined, is_used;
    bool is_hidden; /* from the lists in messages */
} Symbol;

typedef struct Names {
    Symbol *symbols;
    size_t count;
    struct Names *outer; /* whose symbols these hide; may be NULL */
    /* Gives a symbol its meaning when it is first used, so that definitions may come in any order. It reports
     * its own failure. */
    bool (*define)(struct Names *names, Symbol *symbol);
    void *context;
    const char *advice; /* on an unknown name, such as "add it to `parameters`" */
    /* What delayed(value, time) means, or else NULL and a problem. A scope without it has no such function.
     */
    const Expr *(*delay)(struct Names *names, const Expr *value, double time, const char **problem);
} Names;

/* The bytes of the name that `text` starts with, if any. */
size_t name_length(const char *text);
/* Moves `at` to the next name in a text, and returns its length; or 0 at the end. */
size_t name_next(const char **at);
/* Whether a user may give this name to something. */
bool name_is_valid(const char *name);

/* `symbols` must have room for it. */
static inline Symbol *names_add(Names *names, const char *name, const Expr *meaning) {
    names->symbols[names->count] = (Symbol){name, meaning};
    return &names->symbols[names->count++];
}

/* Among these alone, and not the outer ones. NULL if it is not there. */
Symbol *names_find(const Names *names, const char *name);
/* Whether it is among these or the outer ones. */
bool names_include(const Names *names, const char *name);
/* Whether the text has one of these names, and not counting the outer ones. */
bool names_are_mentioned(const Names *names, const char *text);
/* Adds a built-in name, unless the user has given it to something here or further out. */
void names_add_built_in(Names *names, const char *name, const Expr *meaning);
/* Defines the symbol, unless that has been done. */
bool names_define(Names *names, Symbol *symbol);
/* Says that a name is unknown, and what may be meant. */
const char *names_advise(const Names *names, const char *name, Pool *pool);
