/* A plasticity rule: its traces and formulas, and the keys that they came from. */
#pragma once

#include "expr/formula.h"
#include "expr/statements.h"

#include <math.h>
#include <stddef.h>

enum { MAX_SYNAPSE_TRACES = 4, MAX_RULE_INPUTS = 16 };

/* A trace of all is one number, which follows the spikes of a whole group or subset. */
typedef enum { OF_PRE, OF_POST, OF_SYNAPSE, OF_ALL } TraceOwner;

typedef struct {
    const char *name;
    TraceOwner of;
    bool nearest;
    double tau, initial; /* tau is 0 for a synapse's trace that does not decay */
    double step_decay;   /* what is left of it after a step */
    int selection;       /* for OF_ALL */
    int column;          /* for OF_SYNAPSE: its place among those */
} TraceSpec;

/* What a rule reads of its cells, apart from their traces. */
typedef struct {
    bool is_post;
    const Expr *value; /* of the cell, in its group's unknowns; or NULL for a variable */
    int variable;
    double delay, tau; /* tau is that of a low-pass filter, or 0 */
} RuleInput;

/* The unknowns of a rule's expressions. */
enum {
    RULE_W,
    FIRST_TRACE,
    FIRST_INPUT = FIRST_TRACE + MAX_TRACES,
    RULE_TIME = FIRST_INPUT + MAX_RULE_INPUTS,
    RULE_NOISE, /* a standard normal number for each synapse and step */
    RULE_SUM_IN,
    RULE_SUM_OUT,
    RULE_N_IN,
    RULE_N_OUT,
    RULE_UNKNOWNS
};

#define UNKNOWN_BIT(unknown) ((uint64_t)1 << (unknown))

typedef struct {
    const char *name;
    double value;
} Constant;

/* The changes in w: at a presynaptic spike, at a postsynaptic one, and in each ms. */
enum { ON_PRE, ON_POST, DRIFT, FORMULAS };
/* Beside those, a rule has statements that run at a fixed period. */
enum { EVERY = FORMULAS, RULE_PARTS };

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
    double a_ltd, a_ltp, theta_minus, theta_plus, tau_u_bar_minus, tau_u_bar_plus, delay_u_bars;
    double tau_c, tau_n, b, wmin, wmax;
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
    const char *texts[RULE_PARTS];
    /* What is simulated. */
    int trace_count, synapse_trace_count, input_count;
    TraceSpec *traces;
    RuleInput *inputs;
    Statements statements[RULE_PARTS]; /* the drift's one statement is for a whole ms */
    double period;                     /* of EVERY, or 0 */
    /* A rule is general unless its changes are polynomials in the traces of its two cells, and its drift one
     * in w. Only the formulas that are such are filled in, and on_pre and on_post only if the whole rule is.
     */
    bool is_general;
    Formula *formulas; /* FORMULAS of them */
    double low, high;  /* infinite without bounds */
    double start, stop;
    bool is_active;
    bool is_altered; /* a change has given it other numbers, or has written its weights */
    struct Normalisation {
        double every; /* 0 for none */
        bool multiplies;
    } normalise;
    /* The rule's terms that the general rule has, with the model's tau_stdp. */
    Polynomial terms[TERM_COUNT];
} Rule;

/* A rule that is not active counts as one that stopped at 0. */
static inline double rule_stop(const Rule *rule) {
    return rule->is_active ? rule->stop : 0;
}

static inline bool rule_is_bounded(const Rule *rule) {
    return isfinite(rule->low) || isfinite(rule->high);
}

#define EACH_SYNAPSE_TRACE(trace, rule)                                                                      \
    for (const TraceSpec *trace = (rule)->traces; (trace) && (trace) < (rule)->traces + (rule)->trace_count; \
         (trace)++)                                                                                          \
        if ((trace)->of == OF_SYNAPSE)

/* The unknowns that are traces with this owner. */
static inline uint64_t rule_traces_of(const Rule *rule, TraceOwner owner) {
    uint64_t unknowns = 0;
    for (int k = 0; k < rule->trace_count; k++)
        unknowns |= rule->traces[k].of == owner ? UNKNOWN_BIT(FIRST_TRACE + k) : 0;
    return unknowns;
}

static inline uint64_t statements_unknowns(Statements statements) {
    uint64_t unknowns = 0;
    for (size_t i = 0; i < statements.count; i++)
        unknowns |= expr_unknowns(statements.items[i].value);
    return unknowns;
}

/* Whether it has a drift that is no polynomial in w alone. */
static inline bool rule_has_general_drift(const Rule *rule) {
    return rule->is_general && rule->statements[DRIFT].count && !rule->formulas[DRIFT].sum.count;
}

/* Whether it has one that is. */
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
