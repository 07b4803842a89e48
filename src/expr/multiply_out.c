/* Multiplies a tree out into a sum of terms. */
#include "expr/multiply_out.h"

#include <math.h>

static Sum single(Monomial term) {
    return (Sum){term.coefficient != 0, {term}};
}

static bool has_traces(const Sum *sum) {
    for (int i = 0; i < sum->count; i++)
        if (sum->terms[i].pre.count || sum->terms[i].post.count)
            return true;
    return false;
}

/* Whether it is shift + slope w. */
static bool is_line(const Sum *sum, Power *line) {
    for (const Monomial *term = sum->terms; term < sum->terms + sum->count; term++) {
        if (!product_is_linear(&term->weight))
            return false;
        *(term->weight.count ? &line->slope : &line->shift) = term->coefficient;
    }
    return !has_traces(sum);
}

static bool multiply_by_power(Formula *formula, Sum *sum, Power power) {
    int k = 0;
    while (k < formula->power_count &&
           (formula->powers[k].shift != power.shift || formula->powers[k].slope != power.slope ||
            formula->powers[k].exponent != power.exponent))
        k++;
    if (k == MAX_POWERS)
        return false;
    formula->powers[k] = power;
    formula->power_count = GREATER(formula->power_count, k + 1);
    return sum_multiply(sum, &(Sum){1, {{1, .weight = {1, {(uint8_t)(FIRST_POWER + k)}}}}});
}

/* Raises each of its factors in turn. */
static bool raise_term(Formula *formula, Sum *sum, double exponent) {
    const Monomial term = sum->terms[0];
    bool fits = true;
    *sum = single((Monomial){pow(term.coefficient, exponent)});
    for (int i = 0; i < term.weight.count && fits; i++) {
        int factor = term.weight.factors[i];
        Power power = factor == FACTOR_W ? (Power){0, 1, 1} : formula->powers[factor - FIRST_POWER];
        power.exponent *= exponent;
        fits = multiply_by_power(formula, sum, power);
    }
    return fits;
}

/* Traces take only whole powers of 0 or more. Any power is taken of w, of a straight line in it, and of a
 * product of those. */
static bool raise_sum(Formula *formula, Sum *sum, double exponent) {
    const Sum base = *sum;
    Power line = {.exponent = exponent};
    bool is_whole = exponent == rint(exponent), linear = is_line(&base, &line);
    *sum = single((Monomial){1});
    if (linear && line.slope == 0) {
        *sum = single((Monomial){pow(line.shift, exponent)});
        return !(line.shift == 0 && exponent < 0) && !(line.shift < 0 && !is_whole);
    }
    if (is_whole && exponent >= 0 && (exponent <= MAX_TERM_FACTORS || has_traces(&base))) {
        bool fits = true;
        for (int i = 0; i < fmin(exponent, MAX_TERM_FACTORS * 2 + 1) && fits; i++)
            fits = sum_multiply(sum, &base);
        return fits;
    }
    if (has_traces(&base))
        return false;
    if (linear)
        return multiply_by_power(formula, sum, line);
    *sum = base;
    return base.count == 1 &&
           (is_whole || (base.terms[0].coefficient > 0 && base.terms[0].weight.factors[0] != FACTOR_W)) &&
           raise_term(formula, sum, exponent);
}

typedef struct {
    const Monomial *unknowns;
    Formula *formula; /* which collects the powers */
    Pool pool;        /* for the sums, which are too large for the stack of a long formula */
} Expansion;

/* Sets `sum`, which comes with the first argument's terms. */
__attribute__((noinline)) static bool take_operation(Formula *formula, const Expr *expr, Sum *sum,
                                                     Sum *second) {
    Power line = {0};
    switch (expr->operation) {
    case OP_NEGATE:
        return sum_multiply(sum, &(Sum){1, {{-1}}});
    case OP_ADD:
    case OP_SUBTRACT:
        return sum_add(sum, second, expr->operation == OP_ADD ? 1 : -1);
    case OP_MULTIPLY:
        return sum_multiply(sum, second);
    case OP_DIVIDE:
        return raise_sum(formula, second, -1) && sum_multiply(sum, second);
    case OP_SQRT:
        return raise_sum(formula, sum, 0.5);
    case OP_POWER:
        return is_line(second, &line) && line.slope == 0 && fabs(line.shift) <= 1000 &&
               raise_sum(formula, sum, line.shift);
    default:
        return false;
    }
}

static bool expand(Expansion *expansion, const Expr *expr, Sum *sum) {
    const bool is_arithmetic = expr->operation >= OP_NEGATE && expr->operation <= OP_POWER;
    if (expr->operation == OP_UNKNOWN || (!expr->varies && !is_arithmetic)) {
        *sum = single(expr->varies ? expansion->unknowns[expr->unknown] : (Monomial){expr_value(expr, NULL)});
        return true;
    }
    Sum *second = NEW(&expansion->pool, Sum, 1);
    return expand(expansion, expr->arguments[0], sum) &&
           (!expr->arguments[1] || expand(expansion, expr->arguments[1], second)) &&
           take_operation(expansion->formula, expr, sum, second);
}

bool formula_multiply_out(const Expr *expr, const Monomial *unknowns, Formula *formula) {
    Expansion expansion = {unknowns, formula};
    *formula = (Formula){0};
    const bool is_expanded = expand(&expansion, expr, &formula->sum);
    pool_free(&expansion.pool);
    *formula = is_expanded ? *formula : (Formula){0};
    return is_expanded;
}

const Expr *formula_times_weight(Pool *pool, const Formula *formula, const Monomial *term, const Expr *w,
                                 const Expr *product) {
    for (int i = 0; i < term->weight.count; i++) {
        const Expr *factor = w;
        if (term->weight.factors[i] != FACTOR_W) {
            const Power *power = &formula->powers[term->weight.factors[i] - FIRST_POWER];
            factor = expr_binary(pool, expr_number(pool, power->shift), OP_ADD,
                                 expr_scaled(pool, power->slope, w));
            if (power->exponent != rint(power->exponent))
                factor = expr_binary(pool, factor, OP_MAX, expr_number(pool, 0));
            factor = expr_binary(pool, factor, OP_POWER, expr_number(pool, power->exponent));
        }
        product = expr_binary(pool, product, OP_MULTIPLY, factor);
    }
    return product;
}
