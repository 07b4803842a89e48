/* Adds, multiplies and evaluates sums of terms. */
#include "expr/formula.h"

#include <math.h>
#include <string.h>

bool products_equal(const Product *a, const Product *b) {
    return memcmp(a, b, sizeof *a) == 0;
}

static bool multiply_products(Product *product, const Product *other) {
    if (product->count + other->count > MAX_TERM_FACTORS)
        return false;
    for (int i = 0; i < other->count; i++) {
        int at = product->count++;
        for (; at > 0 && product->factors[at - 1] > other->factors[i]; at--)
            product->factors[at] = product->factors[at - 1];
        product->factors[at] = other->factors[i];
    }
    return true;
}

static bool add_term(Sum *sum, Monomial term) {
    for (Monomial *like = sum->terms; like < sum->terms + sum->count; like++) {
        if (!products_equal(&like->pre, &term.pre) || !products_equal(&like->post, &term.post) ||
            !products_equal(&like->weight, &term.weight))
            continue;
        like->coefficient += term.coefficient;
        if (like->coefficient == 0)
            *like = sum->terms[--sum->count];
        return true;
    }
    if (term.coefficient == 0 || sum->count == MAX_TERMS)
        return term.coefficient == 0;
    sum->terms[sum->count++] = term;
    return true;
}

bool sum_add(Sum *sum, const Sum *other, double factor) {
    bool fits = true;
    for (int i = 0; i < other->count && fits; i++) {
        Monomial term = other->terms[i];
        term.coefficient *= factor;
        fits = add_term(sum, term);
    }
    return fits;
}

bool sum_multiply(Sum *sum, const Sum *other) {
    Sum result = {0};
    bool fits = true;
    for (int i = 0; i < sum->count * other->count && fits; i++) {
        Monomial term = sum->terms[i / other->count];
        const Monomial *factor = &other->terms[i % other->count];
        term.coefficient *= factor->coefficient;
        fits = multiply_products(&term.pre, &factor->pre) && multiply_products(&term.post, &factor->post) &&
               multiply_products(&term.weight, &factor->weight) && add_term(&result, term);
    }
    *sum = result;
    return fits;
}

static double power_at(const Power *power, double w) {
    double base = power->shift + power->slope * w;
    return pow(base < 0 && power->exponent != rint(power->exponent) ? 0 : base, power->exponent);
}

double formula_term_at(const Formula *formula, const Monomial *term, double w) {
    double value = term->coefficient;
    for (int i = 0; i < term->weight.count; i++) {
        int factor = term->weight.factors[i];
        value *= factor == FACTOR_W ? w : power_at(&formula->powers[factor - FIRST_POWER], w);
    }
    return value;
}

double formula_at(const Formula *formula, double w) {
    double value = 0;
    EACH_TERM (term, formula)
        value += formula_term_at(formula, term, w);
    return value;
}
