/* Carries the bounds of the arguments through each operation. */
#include "expr/range.h"

#include <math.h>

static const Range anything = {-INFINITY, INFINITY};

/* For a function that is monotonic in each argument. A corner that is NaN, such as 0 times infinity, lies
 * between the others. */
static Range over_corners(const Expr *expr, const Range *ranges) {
    Range range = {NAN, NAN};
    for (int corner = 0; corner < 1 << MAX_ARGUMENTS; corner++) {
        double arguments[MAX_ARGUMENTS];
        for (int k = 0; k < MAX_ARGUMENTS; k++)
            arguments[k] = corner >> k & 1 ? ranges[k].high : ranges[k].low;
        const double value = expr_apply(expr, arguments);
        range = (Range){fmin(range.low, value), fmax(range.high, value)};
    }
    return isnan(range.low) ? anything : range;
}

static Range of_magnitude(Range a) {
    return (Range){fmax(fmax(a.low, -a.high), 0), fmax(-a.low, a.high)};
}

Range expr_range(const Expr *expr, const Range *unknowns) {
    Range x[MAX_ARGUMENTS] = {0};
    for (int k = 0; k < MAX_ARGUMENTS && expr->arguments[k]; k++)
        x[k] = expr_range(expr->arguments[k], unknowns);
    switch (expr->operation) {
    case OP_UNKNOWN:
        return unknowns[expr->unknown];
    case OP_DIVIDE:
        return x[1].low <= 0 && x[1].high >= 0 ? anything : over_corners(expr, x);
    case OP_POWER:
        if (x[0].low < 0 && (x[1].low != x[1].high || fmod(x[1].low, 2) != 0))
            return anything;
        x[0] = of_magnitude(x[0]);
        return over_corners(expr, x);
    case OP_LOG:
    case OP_SQRT:
        x[0].low = fmax(x[0].low, 0);
        return over_corners(expr, x);
    case OP_EXPREL:
        return (Range){0, exp(fmax(x[0].high, 0))};
    case OP_ABS:
        return of_magnitude(x[0]);
    case OP_MOD:
        return (Range){fmin(x[1].low, 0), fmax(x[1].high, 0)};
    case OP_SIN:
    case OP_COS:
        return (Range){-1, 1};
    case OP_WHERE:
        return (Range){fmin(x[1].low, x[2].low), fmax(x[1].high, x[2].high)};
    default:
        return expr_is_condition(expr) ? (Range){0, 1} : over_corners(expr, x);
    }
}
