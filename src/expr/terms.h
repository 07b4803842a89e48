/* An expression as a number plus a sum of scaled parts, in which all its constants are folded. Unlike
 * multiplying out, this never makes it longer. */
#pragma once

#include "expr/expression.h"

typedef struct {
    double factor;
    const Expr *part; /* no constant, and no sum or scaled value unless it is named or must stay exact */
} ScaledPart;

typedef struct {
    double constant;
    size_t count;
    ScaledPart *parts;
} Terms;

/* If it must stay `exact`, a division is not turned into a product with a rounded inverse. */
Terms terms_of(Pool *pool, const Expr *expr, bool exact);
