/* Folds constants, and gathers what depends on the cell alone so that it can be worked out beforehand. */
#include "expr/terms.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    Pool *pool;
    bool exact;
} Folding;

/* A product as a number, a part that depends on the cell alone, and the rest. Either part may be NULL. */
typedef struct {
    double number;
    const Expr *of_cell, *rest;
} Factors;

static const Expr *joined(Pool *pool, const Expr *a, Operation operation, const Expr *b) {
    if (!b)
        return a;
    return a || operation == OP_DIVIDE ? expr_binary(pool, a ? a : expr_number(pool, 1), operation, b) : b;
}

static const Expr *without_number(Pool *pool, Factors factors) {
    return joined(pool, factors.rest, OP_MULTIPLY, factors.of_cell);
}

static bool are_same(const Expr *a, const Expr *b) {
    return a == b || (a->operation == OP_UNKNOWN && b->operation == OP_UNKNOWN && a->unknown == b->unknown);
}

static bool are_close(double a, double b) {
    return fabs(a - b) <= 1e-12 * fmax(fabs(a), fabs(b));
}

static bool are_equal(const Expr *a, const Expr *b) {
    if (a->operation != b->operation || a->number != b->number || a->unknown != b->unknown)
        return false;
    for (int k = 0; k < MAX_ARGUMENTS && a->arguments[k] && b->arguments[k]; k++)
        if (!are_equal(a->arguments[k], b->arguments[k]))
            return false;
    return true;
}

static void add_terms(const Folding *folding, const Expr *expr, double factor, Terms *terms);

static Terms ungathered_terms(const Folding *folding, const Expr *expr) {
    Terms terms = {.parts = NEW(folding->pool, ScaledPart, expr->size)};
    add_terms(folding, expr, 1, &terms);
    return terms;
}

/* The number that b is multiplied by to give a, or 0 if there is none. */
static double ratio_of(const Folding *folding, const Expr *a, const Expr *b) {
    const Terms above = ungathered_terms(folding, a), below = ungathered_terms(folding, b);
    if (!above.count || above.count != below.count)
        return 0;
    double ratio = 0;
    for (const ScaledPart *part = above.parts; part < above.parts + above.count; part++) {
        const ScaledPart *like = below.parts;
        while (like < below.parts + below.count && !are_equal(like->part, part->part))
            like++;
        if (like == below.parts + below.count ||
            (ratio != 0 && !are_close(ratio, part->factor / like->factor)))
            return 0;
        ratio = part->factor / like->factor;
    }
    return are_close(above.constant, ratio * below.constant) ? ratio : 0;
}

/* Rates such as x / (exp(x) - 1) are 0/0 at one voltage, which a float32 cell does meet. So they become 1 /
 * exprel(x). NULL for any other quotient. */
static const Expr *without_singularity(const Folding *folding, const Expr *above, const Expr *below) {
    enum { LARGEST = 48 }; /* or quotients within quotients would be looked at very many times */
    if (above->size > LARGEST || below->size > LARGEST)
        return NULL;
    const Terms terms = ungathered_terms(folding, below);
    if (terms.count != 1 || terms.parts->part->operation != OP_EXP || terms.constant != -terms.parts->factor)
        return NULL;
    const Expr *x = terms.parts->part->arguments[0];
    const double ratio = ratio_of(folding, above, x);
    return ratio == 0 ? NULL
                      : expr_binary(folding->pool, expr_number(folding->pool, ratio / terms.parts->factor),
                                    OP_DIVIDE, expr_make(folding->pool, OP_EXPREL, x, NULL, NULL));
}

static Factors factors_of(const Folding *folding, const Expr *expr) {
    const Operation operation = expr->operation;
    const Expr *a = expr->arguments[0], *b = expr->arguments[1];
    if (!expr->varies)
        return (Factors){expr_value(expr, NULL)};
    if (expr->varies == WITH_CELL)
        return (Factors){1, expr};
    if (expr->is_named || expr->varies == WITH_TIME ||
        (operation != OP_NEGATE && operation != OP_MULTIPLY && (operation != OP_DIVIDE || folding->exact)))
        return (Factors){1, NULL, expr};
    const Expr *mended = operation == OP_DIVIDE ? without_singularity(folding, a, b) : NULL;
    if (mended)
        return factors_of(folding, mended);
    const Factors left = factors_of(folding, a);
    if (operation == OP_NEGATE)
        return (Factors){-left.number, left.of_cell, left.rest};
    const Factors right = factors_of(folding, b);
    return (Factors){operation == OP_DIVIDE ? left.number / right.number : left.number * right.number,
                     joined(folding->pool, left.of_cell, operation, right.of_cell),
                     joined(folding->pool, left.rest, operation, right.rest)};
}

static bool is_open_sum(const Expr *expr) {
    return (expr->operation == OP_ADD || expr->operation == OP_SUBTRACT) && !expr->is_named &&
           expr->varies != WITH_TIME;
}

static void add_terms(const Folding *folding, const Expr *expr, double factor, Terms *terms) {
    if (expr->varies && is_open_sum(expr)) {
        add_terms(folding, expr->arguments[0], factor, terms);
        add_terms(folding, expr->arguments[1], expr->operation == OP_ADD ? factor : -factor, terms);
        return;
    }
    const Factors factors = factors_of(folding, expr);
    const Expr *part = without_number(folding->pool, factors);
    factor *= factors.number;
    if (!part) {
        terms->constant += factor;
    } else if (is_open_sum(part)) {
        add_terms(folding, part, factor, terms);
    } else {
        ScaledPart *like = terms->parts;
        while (like < terms->parts + terms->count && !are_same(like->part, part))
            like++;
        terms->count += like == terms->parts + terms->count;
        *like = (ScaledPart){like->factor + factor, part};
    }
}

Terms terms_of(Pool *pool, const Expr *expr, bool exact) {
    Terms terms = ungathered_terms(&(Folding){pool, exact}, expr);
    const Expr *of_cell = NULL;
    size_t kept = 0;
    for (const ScaledPart *part = terms.parts; part < terms.parts + terms.count; part++) {
        if (part->part->varies == WITH_CELL)
            of_cell = joined(pool, of_cell, OP_ADD, expr_scaled(pool, part->factor, part->part));
        else
            terms.parts[kept++] = *part;
    }
    if (of_cell)
        terms.parts[kept++] =
            (ScaledPart){1, expr_binary(pool, of_cell, OP_ADD, expr_number(pool, terms.constant))};
    return (Terms){of_cell ? 0 : terms.constant, kept, terms.parts};
}
