/* The named rules. Each is its keys, its traces, and its formulas, in which the keys are the constants. */
#include "expr/multiply_out.h"
#include "model/file/sections.h"
#include "model/rules/rule_kind.h"

#include <string.h>

#define KEY(member, ...)                                                                                     \
    { #member, FIELD_QUANTITY, offsetof(Rule, keys.member), __VA_ARGS__ }
#define FACTOR(member) KEY(member, UNIT_NONE, REQUIRED | NOT_NEGATIVE, .most = MAX_MAGNITUDE)
#define WEIGHT(member, ...)                                                                                  \
    KEY(member, UNIT_VOLTAGE, REQUIRED | AS_WEIGHT, .most = MAX_MAGNITUDE, __VA_ARGS__)
#define AMPLITUDE(member) KEY(member, UNIT_VOLTAGE, REQUIRED | AS_WEIGHT, .most = MAX_MAGNITUDE)
#define TAU(member, fallback) KEY(member, UNIT_TIME, ABOVE_DT, fallback)
#define NEAREST                                                                                              \
    { "nearest", FIELD_FLAG, offsetof(Rule, keys.nearest), .flags = IF_SET }
#define TARGET_RATE KEY(target_rate, UNIT_RATE, REQUIRED | NOT_NEGATIVE, .most = 1000)
#define PAPER_FIELDS RULE_FIELDS, FACTOR(eta), KEY(tau_stdp, UNIT_TIME, ABOVE_DT | IF_SET)
#define STDP_FIELDS RULE_FIELDS, OTHER("kind", 0), TAU(tau_plus, "20 ms"), TAU(tau_minus, "20 ms"), NEAREST

static const Field hebbian_fields[] = {PAPER_FIELDS, WEIGHT(j_max, .if_capital = UNSCALED_WEIGHT),
                                       END_OF_FIELDS};
static const Field beta_fields[] = {PAPER_FIELDS, AMPLITUDE(beta), END_OF_FIELDS};
static const Field homeostatic_fields[] = {
    PAPER_FIELDS, TARGET_RATE, KEY(j_norm, UNIT_VOLTAGE, AS_WEIGHT, .if_capital = UNSCALED_WEIGHT),
    END_OF_FIELDS};
static const Field target_fields[] = {PAPER_FIELDS, TARGET_RATE, END_OF_FIELDS};
/* Starts with the terms, in the order of Term. */
static const Field general_fields[] = {OTHER("drift", 0),      OTHER("pre", 0),      OTHER("post", 0),
                                       OTHER("xpost_pre", 0),  OTHER("xpre_pre", 0), OTHER("xpre_post", 0),
                                       OTHER("xpost_post", 0), PAPER_FIELDS,         END_OF_FIELDS};
static const Field additive_fields[] = {STDP_FIELDS, AMPLITUDE(a_plus), AMPLITUDE(a_minus), END_OF_FIELDS};
static const Field multiplicative_fields[] = {STDP_FIELDS, FACTOR(lambda), FACTOR(alpha), AMPLITUDE(w_max),
                                              END_OF_FIELDS};
static const Field power_law_fields[] = {STDP_FIELDS,
                                         FACTOR(lambda),
                                         FACTOR(alpha),
                                         KEY(mu, UNIT_NONE, REQUIRED | NOT_NEGATIVE, .most = 8),
                                         KEY(w_0, UNIT_VOLTAGE, POSITIVE | AS_WEIGHT, "1", MAX_MAGNITUDE),
                                         END_OF_FIELDS};
static const Field triplet_fields[] = {RULE_FIELDS,
                                       AMPLITUDE(a2_plus),
                                       AMPLITUDE(a3_plus),
                                       AMPLITUDE(a2_minus),
                                       AMPLITUDE(a3_minus),
                                       TAU(tau_plus, "16.8 ms"),
                                       TAU(tau_minus, "33.7 ms"),
                                       TAU(tau_x, "101 ms"),
                                       TAU(tau_y, "125 ms"),
                                       NEAREST,
                                       END_OF_FIELDS};
static const Field bcm_fields[] = {
    RULE_FIELDS,       AMPLITUDE(eta),         KEY(target_rate, UNIT_RATE, REQUIRED | POSITIVE, .most = 1000),
    TAU(tau, "20 ms"), TAU(tau_theta, "10 s"), END_OF_FIELDS};

/* Beside the keys, a formula may use root_n, which is what a j is divided by. */
static bool parse(Reader *reader, const Node *node, const ProjectionSpec *projection, const char *text,
                  Formula *formula) {
    const Rule *rule = &projection->rule;
    enum { MAX_KEYS_OF_RULE = 16 };
    Pool pool = {0};
    Monomial unknowns[RULE_UNKNOWNS];
    Names names = {NEW(&pool, Symbol, MAX_KEYS_OF_RULE + RULE_UNKNOWNS), .advice = ""};
    names_add(&names, "root_n", expr_number(&pool, weight_divisor(reader->model, &projection->synapse)));
    for (const Field *field = rule->kind->fields; field->key; field++)
        if (field->kind == FIELD_QUANTITY)
            names_add(&names, field->key, expr_number(&pool, field_quantity(field, rule)));
    rule_add_unknowns(&pool, rule, &names, unknowns);
    Mistake mistake = {0};
    const Expr *expr = expr_parse(&pool, text ? text : "0", &names, &mistake);
    if (!expr || !formula_multiply_out(expr, unknowns, formula, &mistake))
        tree_error(reader->error, node, "in %s, %s", text, mistake.message);
    pool_free(&pool);
    return !mistake.message;
}

static bool define_by(Reader *reader, const Node *node, ProjectionSpec *projection,
                      const char *const *formulas) {
    Rule *rule = &projection->rule;
    bool defined = true;
    for (const struct NamedTrace *trace = rule->kind->traces;
         defined && trace < rule->kind->traces + LENGTH(rule->kind->traces) && trace->name; trace++) {
        Formula tau = {0}, initial = {0};
        defined = parse(reader, node, projection, trace->tau, &tau) &&
                  parse(reader, node, projection, trace->initial, &initial);
        rule->traces[rule->trace_count++] = (TraceSpec){
            trace->name,         trace->is_post,          rule->keys.nearest,
            formula_at(&tau, 0), formula_at(&initial, 0), exp(-reader->model->dt / formula_at(&tau, 0))};
    }
    for (int f = 0; defined && f < FORMULAS; f++)
        defined = parse(reader, node, projection, formulas[f], &rule->formulas[f]);
    return defined;
}

static bool define(Reader *reader, const Node *node, ProjectionSpec *projection) {
    return define_by(reader, node, projection, projection->rule.kind->formulas);
}

/* The paper's traces take Euler steps, and by default have the model's tau_stdp. */
static bool define_as_paper(Reader *reader, const Node *node, ProjectionSpec *projection,
                            const char *const *formulas) {
    Rule *rule = &projection->rule;
    rule->takes_models_tau = rule->keys.tau_stdp == 0;
    double own_tau = rule->keys.tau_stdp;
    rule->keys.tau_stdp = rule->takes_models_tau ? reader->model->tau_stdp : own_tau;
    bool defined = define_by(reader, node, projection, formulas);
    for (int k = 0; k < rule->trace_count; k++)
        rule->traces[k].step_decay = 1 - reader->model->dt / rule->keys.tau_stdp;
    rule->keys.tau_stdp = own_tau;
    return defined;
}

static bool define_papers(Reader *reader, const Node *node, ProjectionSpec *projection) {
    return define_as_paper(reader, node, projection, projection->rule.kind->formulas);
}

static bool define_homeostatic(Reader *reader, const Node *node, ProjectionSpec *projection) {
    Rule *rule = &projection->rule;
    rule->norm_follows_j = !field_node(node, "j_norm");
    rule->keys.j_norm = rule->norm_follows_j ? projection->j.mean : rule->keys.j_norm;
    return rule->keys.j_norm == 0
               ? FAIL_AT(reader->error, node, "j_norm, by default the initial mean j, must not be 0")
               : define_papers(reader, node, projection);
}

static bool define_general(Reader *reader, const Node *node, ProjectionSpec *projection) {
    static const Field coefficient = {.most = MAX_MAGNITUDE};
    const char *p[TERM_COUNT];
    for (int term = 0; term < TERM_COUNT; term++) {
        const Node *list = field_node(node, general_fields[term].key);
        double *c = projection->rule.keys.general[term];
        if (list && !field_read_list(reader, list, &coefficient, 1, COEFFICIENTS, c))
            return false;
        p[term] =
            pool_format(reader->pool, "eta * (%s + %s * w + %s * w^2 + %s * w^3)", word_exact(c[0]).text,
                        word_exact(c[1]).text, word_exact(c[2]).text, word_exact(c[3]).text);
    }
    const char *formulas[FORMULAS] = {pool_format(reader->pool, "%s + %s * x_post + %s * x_pre", p[TERM_PRE],
                                                  p[TERM_XPOST_PRE], p[TERM_XPRE_PRE]),
                                      pool_format(reader->pool, "%s + %s * x_pre + %s * x_post", p[TERM_POST],
                                                  p[TERM_XPRE_POST], p[TERM_XPOST_POST]),
                                      p[TERM_DRIFT]};
    return define_as_paper(reader, node, projection, formulas);
}

static void write_general(Text *text, const Rule *rule) {
    for (int term = 0; term < TERM_COUNT; term++) {
        const double *c = rule->keys.general[term];
        int degree = polynomial_degree(c);
        if (degree >= 0)
            text_add(text, ", %s: [", general_fields[term].key);
        for (int power = 0; power <= degree; power++)
            text_add(text, "%s%s", word_exact(c[power]).text, power < degree ? ", " : "]");
    }
}

#define PAPER_TRACES .traces = {{"x_pre", false, "tau_stdp"}, {"x_post", true, "tau_stdp"}}
#define PAIR_TRACES .traces = {{"x_pre", false, "tau_plus"}, {"x_post", true, "tau_minus"}}

/* The formulas are on_pre, and then on_post. */
const RuleKind named_rules[] = {
    /* Akil, Rosenbaum and Josic (2021), down to `general`. The homeostatic rules are after Vogels et al.
       (2011). */
    {"hebbian", NULL, hebbian_fields, define_papers, PAPER_TRACES,
     .formulas = {"-eta * w * x_post", "eta * j_max * x_pre"}},
    {"anti_hebbian", NULL, hebbian_fields, define_papers, PAPER_TRACES,
     .formulas = {"eta * w * x_post", "-eta * j_max * x_pre"}},
    {"kohonen", NULL, beta_fields, define_papers, PAPER_TRACES,
     .formulas = {"eta * beta * x_post", "-eta * w"}},
    {"oja", NULL, beta_fields, define_papers, PAPER_TRACES,
     .formulas = {"eta * beta * x_post", "-eta * w * x_post"}},
    {"homeostatic", NULL, homeostatic_fields, define_homeostatic, PAPER_TRACES,
     .formulas = {"-eta * root_n * w / j_norm * (x_post - 2 * target_rate * tau_stdp)",
                  "-eta * root_n * w / j_norm * x_pre"}},
    {"homeostatic_additive", NULL, target_fields, define_papers, PAPER_TRACES,
     .formulas = {"-eta * root_n * (x_post - 2 * target_rate * tau_stdp)", "-eta * root_n * x_pre"}},
    {"general", NULL, general_fields, define_general, write_general, PAPER_TRACES},
    /* Song, Miller and Abbott (2000). */
    {"stdp", "additive", additive_fields, define, PAIR_TRACES,
     .formulas = {"-a_minus * x_post", "a_plus * x_pre"}},
    /* Rubin, Lee and Sompolinsky (2001). */
    {"stdp", "multiplicative", multiplicative_fields, define, PAIR_TRACES,
     .formulas = {"-lambda * alpha * w * x_post", "lambda * (w_max - w) * x_pre"}},
    /* Morrison, Aertsen and Diesmann (2007). */
    {"stdp", "power_law", power_law_fields, define, PAIR_TRACES,
     .formulas = {"-lambda * alpha * w * x_post", "lambda * w_0^(1 - mu) * w^mu * x_pre"}},
    /* Pfister and Gerstner (2006). */
    {"triplet", NULL, triplet_fields, define,
     .traces = {{"r1", false, "tau_plus"},
                {"r2", false, "tau_x"},
                {"o1", true, "tau_minus"},
                {"o2", true, "tau_y"}},
     .formulas = {"-o1 * (a2_minus + a3_minus * r2)", "r1 * (a2_plus + a3_plus * o2)"}},
    /* After Bienenstock, Cooper and Munro (1982). */
    {"bcm", NULL, bcm_fields, define,
     .traces = {{"x_pre", false, "tau"},
                {"x_post", true, "tau"},
                {"slow", true, "tau_theta", "target_rate * tau_theta"}},
     .formulas = {"-eta * x_post * tau * (slow / tau_theta)^2 / target_rate", "eta * x_pre * x_post"}},
    {NULL}};
