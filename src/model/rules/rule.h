/* A plasticity rule: its traces and formulas, and the keys that they came from. */
#pragma once

#include "expr/formula.h"

#include <math.h>
#include <stddef.h>

typedef struct {
    const char *name;
    bool is_post, nearest;
    double tau, initial;
    double step_decay; /* what is left of it after a step */
} TraceSpec;

typedef struct {
    const char *name;
    double value;
} Constant;

/* The changes in w: at a presynaptic spike, at a postsynaptic one, and in each ms. */
enum { ON_PRE, ON_POST, DRIFT, FORMULAS };

/* The terms of the paper's general rule. Each is a polynomial in j. */
typedef enum {
    TERM_DRIFT,
    TERM_PRE,
    TERM_POST,
    TERM_XPOST_PRE,
    TERM_XPRE_PRE,
    TERM_XPRE_POST,
    TERM_XPOST_POST,
    TERM_COUNT
} Term;

enum { COEFFICIENTS = 4 };
typedef double Polynomial[COEFFICIENTS];

/* The keys of all named rules. */
typedef struct {
    double eta, j_max, beta, target_rate, j_norm, tau_stdp;
    double a_plus, a_minus, lambda, alpha, mu, w_max, w_0, tau_plus, tau_minus;
    double a2_plus, a3_plus, a2_minus, a3_minus, tau_x, tau_y, tau, tau_theta;
    bool nearest;
    Polynomial general[TERM_COUNT];
} RuleKeys;

typedef struct {
    const struct RuleKind *kind; /* NULL for a static projection */
    /* As it was written: a named rule's keys, or a formula's constants and texts. */
    RuleKeys keys;
    bool norm_follows_j, takes_models_tau;
    int constant_count;
    Constant *constants;
    const char *texts[FORMULAS];
    /* What is simulated. */
    int trace_count;
    TraceSpec *traces;
    Formula *formulas; /* FORMULAS of them, which in a static projection are empty */
    double low, high;  /* infinite without bounds */
    double start, stop;
    struct Normalisation {
        double every; /* 0 for none */
        bool multiplies;
    } normalise;
    /* The rule's terms that the general rule has, with the model's tau_stdp. */
    Polynomial terms[TERM_COUNT];
} Rule;

static inline bool rule_is_bounded(const Rule *rule) {
    return isfinite(rule->low) || isfinite(rule->high);
}

static inline bool rule_drifts(const Rule *rule) {
    return rule->formulas[DRIFT].sum.count > 0;
}

/* Passes NaN on, so that it is found. */
static inline double rule_clip(const Rule *rule, double j) {
    if (j < rule->low)
        return rule->low;
    return j > rule->high ? rule->high : j;
}

/* The size of the largest change that a weight w can expect: at a spike with all traces at 1, or by 20 ms of
 * drift. */
static inline double rule_typical_change(const Rule *rule, double w) {
    double largest = 0;
    for (int f = 0; f < FORMULAS; f++)
        EACH_TERM (term, &rule->formulas[f])
            largest =
                fmax(largest, fabs(formula_term_at(&rule->formulas[f], term, w)) * (f == DRIFT ? 20 : 1));
    return largest;
}

/* -1 for the zero polynomial. */
static inline int polynomial_degree(const Polynomial c) {
    int degree = COEFFICIENTS - 1;
    while (degree >= 0 && c[degree] == 0)
        degree--;
    return degree;
}
