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

static const char *multiply_by_power(Formula *formula, Sum *sum, Power power) {
    int k = 0;
    while (k < formula->power_count &&
           (formula->powers[k].shift != power.shift || formula->powers[k].slope != power.slope ||
            formula->powers[k].exponent != power.exponent))
        k++;
    if (k == MAX_POWERS)
        return "this is past the limit of 8 different powers of w and divisions by it; use fewer";
    formula->powers[k] = power;
    formula->power_count = GREATER(formula->power_count, k + 1);
    return sum_multiply(sum, &(Sum){1, {{1, .weight = {1, {(uint8_t)(FIRST_POWER + k)}}}}});
}

/* Raises each of its factors in turn. */
static const char *raise_term(Formula *formula, Sum *sum, double exponent) {
    const Monomial term = sum->terms[0];
    const char *problem = NULL;
    *sum = single((Monomial){pow(term.coefficient, exponent)});
    for (int i = 0; i < term.weight.count && !problem; i++) {
        int factor = term.weight.factors[i];
        Power power = factor == FACTOR_W ? (Power){0, 1, 1} : formula->powers[factor - FIRST_POWER];
        power.exponent *= exponent;
        problem = multiply_by_power(formula, sum, power);
    }
    return problem;
}

static const char *raise_sum(Formula *formula, Sum *sum, double exponent) {
    const Sum base = *sum;
    Power line = {.exponent = exponent};
    bool is_whole = exponent == rint(exponent), linear = is_line(&base, &line);
    *sum = single((Monomial){1});
    if (linear && line.slope == 0) {
        *sum = single((Monomial){pow(line.shift, exponent)});
        if (line.shift == 0 && exponent < 0)
            return "this divides by 0; check the constants";
        return line.shift < 0 && !is_whole ? "a negative number has no such power; put the sign outside"
                                           : NULL;
    }
    if (is_whole && exponent >= 0 && (exponent <= MAX_TERM_FACTORS || has_traces(&base))) {
        const char *problem = NULL;
        for (int i = 0; i < fmin(exponent, MAX_TERM_FACTORS * 2 + 1) && !problem; i++)
            problem = sum_multiply(sum, &base);
        return problem;
    }
    if (has_traces(&base))
        return "a formula is a polynomial in its traces; give them whole powers of 0 or more, and do not "
               "divide by them";
    if (linear)
        return multiply_by_power(formula, sum, line);
    *sum = base;
    if (base.count == 1 &&
        (is_whole || (base.terms[0].coefficient > 0 && base.terms[0].weight.factors[0] != FACTOR_W)))
        return raise_term(formula, sum, exponent);
    return "only w, or a straight line in it such as (1 - w/2), can divide or take such a power; write this "
           "as a product of those";
}

typedef struct {
    const Monomial *unknowns;
    Formula *formula; /* which collects the powers */
    Mistake *mistake;
    Pool pool; /* for the sums, which are too large for the stack of a long formula */
} Expansion;

/* Sets `sum`, which comes with the first argument's terms. Returns NULL, or else what is wrong. */
__attribute__((noinline)) static const char *take_operation(Formula *formula, const Expr *expr, Sum *sum,
                                                            Sum *second) {
    const char *problem = NULL;
    switch (expr->operation) {
    case OP_NEGATE:
        return sum_multiply(sum, &(Sum){1, {{-1}}});
    case OP_ADD:
    case OP_SUBTRACT:
        return sum_add(sum, second, expr->operation == OP_ADD ? 1 : -1);
    case OP_MULTIPLY:
        return sum_multiply(sum, second);
    case OP_DIVIDE:
        problem = raise_sum(formula, second, -1);
        return problem ? problem : sum_multiply(sum, second);
    case OP_SQRT:
        return raise_sum(formula, sum, 0.5);
    case OP_POWER: {
        Power line = {0};
        if (!is_line(second, &line) || line.slope != 0 || !(fabs(line.shift) <= 1000))
            return "an exponent is a number from -1000 to 1000; use neither w nor a trace in it";
        return raise_sum(formula, sum, line.shift);
    }
    default:
        return "a rule takes no functions or comparisons of w or a trace; write a decay as one of `traces`, "
               "and a clip as `bounds`";
    }
}

static bool expand(Expansion *expansion, const Expr *expr, Sum *sum) {
    const bool is_arithmetic = expr->operation >= OP_NEGATE && expr->operation <= OP_POWER;
    if (expr->operation == OP_UNKNOWN || (!expr->varies && !is_arithmetic)) {
        *sum = single(expr->varies ? expansion->unknowns[expr->unknown] : (Monomial){expr_value(expr, NULL)});
        return true;
    }
    if (!expand(expansion, expr->arguments[0], sum))
        return false;
    Sum *second = NEW(&expansion->pool, Sum, 1);
    if (expr->arguments[1] && !expand(expansion, expr->arguments[1], second))
        return false;
    const char *problem = take_operation(expansion->formula, expr, sum, second);
    return !problem || mistake_note(expansion->mistake, expr->offset, problem);
}

bool formula_multiply_out(const Expr *expr, const Monomial *unknowns, Formula *formula, Mistake *mistake) {
    Expansion expansion = {unknowns, formula, mistake};
    *formula = (Formula){0};
    bool is_expanded = expand(&expansion, expr, &formula->sum);
    pool_free(&expansion.pool);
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
