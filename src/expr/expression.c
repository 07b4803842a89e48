/* Builds trees, and works them out in float64. */
#include "expr/expression.h"

#include <math.h>

const OperationInfo operations[OPERATIONS] = {
    [OP_NEGATE] = {"-", 1},    [OP_ADD] = {"+", 2},         [OP_SUBTRACT] = {"-", 2},
    [OP_MULTIPLY] = {"*", 2},  [OP_DIVIDE] = {"/", 2},      [OP_POWER] = {"^", 2},
    [OP_LESS] = {"<", 2},      [OP_AT_MOST] = {"<=", 2},    [OP_GREATER] = {">", 2},
    [OP_AT_LEAST] = {">=", 2}, [OP_EQUAL] = {"==", 2},      [OP_UNEQUAL] = {"!=", 2},
    [OP_AND] = {"and", 2},     [OP_OR] = {"or", 2},         [OP_NOT] = {"not", 1},
    [OP_EXP] = {"exp", 1},     [OP_EXPREL] = {"exprel", 1}, [OP_LOG] = {"log", 1},
    [OP_SQRT] = {"sqrt", 1},   [OP_ABS] = {"abs", 1},       [OP_MIN] = {"min", 2},
    [OP_MAX] = {"max", 2},     [OP_CLIP] = {"clip", 3},     [OP_FLOOR] = {"floor", 1},
    [OP_MOD] = {"mod", 2},     [OP_SIN] = {"sin", 1},       [OP_COS] = {"cos", 1},
    [OP_TANH] = {"tanh", 1},   [OP_WHERE] = {"where", 3}};

Expr *expr_number(Pool *pool, double number) {
    return pool_copy(pool, &(Expr){OP_NUMBER, .number = number, .dimensions = BARE, .size = 1}, 1,
                     sizeof(Expr));
}

Expr *expr_unknown(Pool *pool, int unknown, unsigned varies, Dimensions dimensions) {
    return pool_copy(
        pool, &(Expr){OP_UNKNOWN, .unknown = unknown, .varies = varies, .dimensions = dimensions, .size = 1},
        1, sizeof(Expr));
}

Expr *expr_make(Pool *pool, Operation operation, const Expr *a, const Expr *b, const Expr *c) {
    Expr expr = {operation, {a, b, c}, .dimensions = BARE, .size = 1};
    for (int k = 0; k < MAX_ARGUMENTS && expr.arguments[k]; k++) {
        expr.varies |= expr.arguments[k]->varies;
        expr.size += expr.arguments[k]->size;
    }
    return pool_copy(pool, &expr, 1, sizeof expr);
}

/* Unlike fmin and fmax, these pass NaN on, so that it is found. */
static double least(double a, double b) {
    return a < b || isnan(a) ? a : b;
}

static double most(double a, double b) {
    return a > b || isnan(a) ? a : b;
}

/* NOLINTNEXTLINE(readability-function-size): it is a table of the operations */
double expr_apply(const Expr *expr, const double *x) {
    const double a = x[0], b = x[1];
    switch (expr->operation) {
    case OP_NUMBER:
        return expr->number;
    case OP_NEGATE:
        return -a;
    case OP_ADD:
        return a + b;
    case OP_SUBTRACT:
        return a - b;
    case OP_MULTIPLY:
        return a * b;
    case OP_DIVIDE:
        return a / b;
    case OP_POWER:
        return pow(a, b);
    case OP_LESS:
        return a < b;
    case OP_AT_MOST:
        return a <= b;
    case OP_GREATER:
        return a > b;
    case OP_AT_LEAST:
        return a >= b;
    case OP_EQUAL:
        return a == b;
    case OP_UNEQUAL:
        return a != b;
    case OP_AND:
        return a != 0 && b != 0;
    case OP_OR:
        return a != 0 || b != 0;
    case OP_NOT:
        return a == 0;
    case OP_EXP:
        return exp(a);
    case OP_EXPREL:
        return a == 0 ? 1 : expm1(a) / a;
    case OP_LOG:
        return log(a);
    case OP_SQRT:
        return sqrt(a);
    case OP_ABS:
        return fabs(a);
    case OP_MIN:
        return least(a, b);
    case OP_MAX:
        return most(a, b);
    case OP_CLIP:
        return least(most(a, b), x[2]);
    case OP_FLOOR:
        return floor(a);
    case OP_MOD:
        return a - b * floor(a / b);
    case OP_SIN:
        return sin(a);
    case OP_COS:
        return cos(a);
    case OP_TANH:
        return tanh(a);
    case OP_WHERE:
        return a != 0 ? b : x[2];
    case OP_UNKNOWN:
    case OPERATIONS:
        break;
    }
    return NAN;
}

double expr_value(const Expr *expr, const double *unknowns) {
    double arguments[MAX_ARGUMENTS] = {0};
    for (int k = 0; k < MAX_ARGUMENTS && expr->arguments[k]; k++)
        arguments[k] = expr_value(expr->arguments[k], unknowns);
    return expr->operation == OP_UNKNOWN && unknowns ? unknowns[expr->unknown] : expr_apply(expr, arguments);
}

uint64_t expr_unknowns(const Expr *expr) {
    uint64_t used = expr && expr->operation == OP_UNKNOWN ? (uint64_t)1 << expr->unknown : 0;
    for (int k = 0; expr && k < MAX_ARGUMENTS; k++)
        used |= expr_unknowns(expr->arguments[k]);
    return used;
}

bool expr_uses(const Expr *expr, int unknown) {
    for (int k = 0; k < MAX_ARGUMENTS && expr->arguments[k]; k++)
        if (expr_uses(expr->arguments[k], unknown))
            return true;
    return expr->operation == OP_UNKNOWN && expr->unknown == unknown;
}

const Expr *expr_replaced(Pool *pool, const Expr *expr, const Expr *const *replacements, int count) {
    if (expr->operation == OP_UNKNOWN && expr->unknown < count && replacements[expr->unknown])
        return replacements[expr->unknown];
    const Expr *arguments[MAX_ARGUMENTS] = {0};
    bool is_changed = false;
    for (int k = 0; k < MAX_ARGUMENTS && expr->arguments[k]; k++) {
        arguments[k] = expr_replaced(pool, expr->arguments[k], replacements, count);
        is_changed |= arguments[k] != expr->arguments[k];
    }
    return is_changed ? expr_make(pool, expr->operation, arguments[0], arguments[1], arguments[2]) : expr;
}
