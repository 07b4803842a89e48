/* A formula of a plasticity rule, multiplied out into a sum of terms, and the arithmetic of such sums. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { MAX_TRACES = 16, MAX_TERMS = 64, MAX_TERM_FACTORS = 8, MAX_POWERS = 8 };

/* Factors by their index, ascending. One may come several times. Unused places are 0. */
typedef struct {
    uint8_t count, factors[MAX_TERM_FACTORS];
} Product;

/* (shift + slope w)^exponent. Unless the exponent is whole, a negative base counts as 0. */
typedef struct {
    double shift, slope, exponent;
} Power;

/* In a product that depends on the weight, 0 stands for w itself, and 1 + k for the formula's power k. */
enum { FACTOR_W = 0, FIRST_POWER };

typedef struct {
    double coefficient; /* never 0 */
    Product pre, post;  /* of the rule's traces */
    Product weight;
} Monomial;

typedef struct {
    int count;
    Monomial terms[MAX_TERMS];
} Sum;

typedef struct {
    Sum sum;
    int power_count;
    Power powers[MAX_POWERS];
} Formula;

#define EACH_TERM(term, formula)                                                                             \
    for (const Monomial *term = (formula)->sum.terms; (term) < (formula)->sum.terms + (formula)->sum.count;  \
         (term)++)

bool products_equal(const Product *a, const Product *b);

static inline bool product_is_w(const Product *weight) {
    return weight->count == 1 && weight->factors[0] == FACTOR_W;
}

/* Whether it is 1 or w. */
static inline bool product_is_linear(const Product *weight) {
    return weight->count == 0 || product_is_w(weight);
}

/* Adding and multiplying change `sum`. Each fails if that would pass a limit. */
bool sum_add(Sum *sum, const Sum *other, double factor);
bool sum_multiply(Sum *sum, const Sum *other);

/* A term with its coefficient, and with all traces at 1. */
double formula_term_at(const Formula *formula, const Monomial *term, double w);
double formula_at(const Formula *formula, double w);
