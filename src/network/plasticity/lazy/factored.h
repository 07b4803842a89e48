/* A general rule with everything that belongs to the target cell factored out, where that can be done:
 *
 *     on_pre = (a + b w) + (c + d w) G,    on_post = x H,    drift = x F.
 *
 * a to d are polynomials in the presynaptic traces, and x is one product of those. G, H and F are anything of
 * the target cell and of the time. */
#pragma once

#include "model/model.h"

typedef struct {
    const char *why_not; /* NULL if the rule has this form */
    Rule rule;           /* with polynomial formulas, in which the target's parts pass for its traces */
    Product row_trace;   /* x */
    const Expr
        *of_target[FORMULAS]; /* G, which is never negative, H and F; each is NULL if its formula has none */
    bool rises;               /* with bounds: whether H and F are never negative, or else never positive */
} FactoredRule;

FactoredRule rule_factored(Pool *pool, const Model *model, const ProjectionSpec *spec);
