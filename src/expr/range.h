/* Bounds on an expression's values, by interval arithmetic. They always hold, but may be far from tight. */
#pragma once

#include "expr/expression.h"

typedef struct {
    double low, high;
} Range;

Range expr_range(const Expr *expr, const Range *unknowns);
