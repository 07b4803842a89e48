/* An expression as a tree. Cells, rules and stimuli all use this one language. */
#pragma once

#include "expr/dimensions.h"

typedef enum {
    OP_NUMBER,
    OP_UNKNOWN,
    OP_NEGATE,
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_POWER,
    OP_LESS,
    OP_AT_MOST,
    OP_GREATER,
    OP_AT_LEAST,
    OP_EQUAL,
    OP_UNEQUAL,
    OP_AND,
    OP_OR,
    OP_NOT,
    OP_EXP,
    OP_EXPREL,
    OP_LOG,
    OP_SQRT,
    OP_ABS,
    OP_MIN,
    OP_MAX,
    OP_CLIP,
    OP_FLOOR,
    OP_MOD,
    OP_SIN,
    OP_COS,
    OP_TANH,
    OP_WHERE,
    OPERATIONS,
    FIRST_FUNCTION = OP_EXP
} Operation;

enum { MAX_ARGUMENTS = 3 };

typedef struct {
    const char *name;
    int arguments;
} OperationInfo;

extern const OperationInfo operations[OPERATIONS];

/* What a value changes with. One with none of these is a constant. */
enum { WITH_CELL = 1, WITH_TIME = 2, WITH_STATE = 4 };

typedef struct Expr {
    Operation operation;
    const struct Expr *arguments[MAX_ARGUMENTS];
    double number;
    int unknown;     /* the index of its value among those that are given */
    unsigned varies; /* with what any of its parts does */
    Dimensions dimensions;
    size_t offset; /* of its sign or name in the text, in bytes */
    size_t size;   /* in nodes, with each use of a named part counted */
    bool is_named; /* a part that may be used several times */
} Expr;

Expr *expr_number(Pool *pool, double number);
Expr *expr_unknown(Pool *pool, int unknown, unsigned varies, Dimensions dimensions);
/* The arguments past the operation's own are NULL. Dimensions are not looked at. */
Expr *expr_make(Pool *pool, Operation operation, const Expr *a, const Expr *b, const Expr *c);

static inline Expr *expr_binary(Pool *pool, const Expr *a, Operation operation, const Expr *b) {
    return expr_make(pool, operation, a, b, NULL);
}

static inline Expr *expr_scaled(Pool *pool, double factor, const Expr *a) {
    return expr_binary(pool, expr_number(pool, factor), OP_MULTIPLY, a);
}

/* Whether its value is 1 or 0. */
static inline bool expr_is_condition(const Expr *expr) {
    return expr->operation >= OP_LESS && expr->operation <= OP_NOT;
}

/* The last operation alone, on the values of its MAX_ARGUMENTS arguments. */
double expr_apply(const Expr *expr, const double *arguments);
/* In float64. `unknowns` may be NULL for a constant. */
double expr_value(const Expr *expr, const double *unknowns);
/* A bit for each unknown that it uses, all of which must be below 64. `expr` may be NULL. */
uint64_t expr_unknowns(const Expr *expr);
bool expr_uses(const Expr *expr, int unknown);
/* A copy with each unknown k below `count` replaced by replacements[k], unless that is NULL. */
const Expr *expr_replaced(Pool *pool, const Expr *expr, const Expr *const *replacements, int count);
