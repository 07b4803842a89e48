/* From the tree of a rule's formula to its terms, and back. */
#pragma once

#include "expr/expression.h"
#include "expr/formula.h"

/* `unknowns` says what each unknown of the tree is: w, or a trace. It fails for a formula that is no
 * polynomial in the traces, or is past the limits of one. */
bool formula_multiply_out(const Expr *expr, const Monomial *unknowns, Formula *formula);

/* The tree of a term's factors that depend on `w`, each multiplied onto `product` in turn. */
const Expr *formula_times_weight(Pool *pool, const Formula *formula, const Monomial *term, const Expr *w,
                                 const Expr *product);
