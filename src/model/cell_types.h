/* What expressions add to a group: values that differ between its cells, and cells that are written as
 * equations. */
#pragma once

#include "expr/range.h"
#include "expr/statements.h"
#include "model/distribution.h"

enum { MAX_CELL_VARIABLES = 32, MAX_NOISES = 8 };

/* The unknowns of the expressions that belong to a group. */
enum {
    UNKNOWN_TIME,     /* at the start of the step */
    UNKNOWN_END_TIME, /* of the step */
    UNKNOWN_ID,
    UNKNOWN_INFLOW, /* the cell's currents, as what they would add to v in the step */
    FIRST_NOISE,    /* standard normal numbers, new in each step */
    FIRST_VARIABLE = FIRST_NOISE + MAX_NOISES,
    FIRST_VALUE = FIRST_VARIABLE + MAX_CELL_VARIABLES
};

/* YAML that a stored model repeats as it was written. `bare` lacks all that has no meaning, and serves for
 * comparing models. */
typedef struct {
    const char *text, *bare;
} Kept;

/* A number for each cell: an expression, a list, or else a distribution. */
typedef struct {
    const char *name; /* in a result; NULL for one that is not stored */
    const Expr *expr;
    const double *listed;
    Distribution drawn;
    const char *stream; /* the name of its random numbers */
    bool is_initial;    /* of a variable, and so it follows the run's seed and not the wiring's */
    Dimensions dimensions;
    double typical; /* which, like `range`, depends on no seed */
    Range range;
    /* A value must be finite and within `allowed`, at all of `times`. */
    Range allowed, times;
    const char *place, *complaint;
    const void *source; /* its node, while the model is read */
    const char *text;   /* of a list or a distribution */
} CellValue;

/* Each uses only those before it. */
typedef struct {
    int count, room;
    CellValue *items;
} CellValues;

/* A number of a built-in neuron that differs between cells. */
typedef struct {
    size_t offset; /* in a Neuron, which holds a typical value there */
    const Expr *value;
    Kept kept;
} OwnNumber;

typedef struct {
    const char *name;
    Dimensions dimensions;
    const Expr *initial, *derivative; /* the second may be NULL */
    bool is_held;                     /* while the cell is refractory */
} CellVariable;

enum { MAX_SHORT_TERM_TRACES = 8 };

/* Short-term plasticity. Its expressions are in the source group's unknowns, with the traces as its
 * variables. */
typedef struct {
    int trace_count;
    struct ShortTermTrace {
        const Expr *tau, *rest, *jump;
    } traces[MAX_SHORT_TERM_TRACES];
    const Expr *scale;
    Kept kept;
} ShortTermSpec;

typedef struct {
    int variable_count, noise_count;
    CellVariable variables[MAX_CELL_VARIABLES]; /* v comes first */
    const char *noise_names[MAX_NOISES];
    Statements after_step, reset;
    const Expr *spike; /* or NULL */
    bool uses_current;
    Kept kept; /* the whole neuron */
} CellEquations;
