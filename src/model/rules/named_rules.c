/* The named rules. Each is its keys, its traces, and its formulas, in which the keys are the constants. */
#include "model/file/sections.h"
#include "model/rules/rule_kind.h"
#include "model/rules/rule_parts.h"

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

#define POTENTIAL(member, fallback) KEY(member, UNIT_VOLTAGE, 0, fallback, MAX_MAGNITUDE)
#define NEST_BOUNDS(highest)                                                                                 \
    KEY(wmin, UNIT_VOLTAGE, AS_WEIGHT, "0"), KEY(wmax, UNIT_VOLTAGE, AS_WEIGHT, highest)

/* The names and the defaults of the next two are NEST's. */
static const Field clopath_fields[] = {RULE_FIELDS,
                                       KEY(a_ltd, UNIT_NONE, 0, "14e-5", MAX_MAGNITUDE),
                                       KEY(a_ltp, UNIT_NONE, 0, "8e-5", MAX_MAGNITUDE),
                                       POTENTIAL(theta_minus, "-70.6"),
                                       POTENTIAL(theta_plus, "-45.3"),
                                       TAU(tau_u_bar_minus, "10 ms"),
                                       TAU(tau_u_bar_plus, "7 ms"),
                                       KEY(delay_u_bars, UNIT_TIME, NOT_NEGATIVE | ON_GRID, "5 ms", 1000),
                                       TAU(tau_x, "15 ms"),
                                       NEST_BOUNDS("100"),
                                       END_OF_FIELDS};
static const Field dopamine_fields[] = {RULE_FIELDS,
                                        OTHER("volume_transmitter", REQUIRED),
                                        KEY(a_plus, UNIT_VOLTAGE, AS_WEIGHT, "1", MAX_MAGNITUDE),
                                        KEY(a_minus, UNIT_VOLTAGE, AS_WEIGHT, "1.5", MAX_MAGNITUDE),
                                        TAU(tau_plus, "20 ms"),
                                        TAU(tau_minus, "20 ms"),
                                        TAU(tau_c, "1 s"),
                                        TAU(tau_n, "200 ms"),
                                        KEY(b, UNIT_NONE, 0, "0", MAX_MAGNITUDE),
                                        NEST_BOUNDS("200"),
                                        END_OF_FIELDS};

enum { MAX_KEYS_OF_RULE = 20 };

/* Beside the keys, a formula may use root_n, which is what a j is divided by. */
static void open_scope(RuleScope *scope, Reader *reader, ProjectionSpec *projection, Pool *pool) {
    rule_scope_open(scope, reader, projection, pool, MAX_KEYS_OF_RULE);
    names_add(&scope->names, "root_n",
              expr_number(reader->pool, weight_divisor(reader->model, &projection->synapse)));
    for (const Field *field = projection->rule.kind->fields; field->key; field++)
        if (field->kind == FIELD_QUANTITY)
            names_add(&scope->names, field->key,
                      expr_number(reader->pool, field_quantity(field, &projection->rule)));
}

static void define_traces(Reader *reader, ProjectionSpec *projection) {
    Rule *rule = &projection->rule;
    Pool pool = {0};
    RuleScope scope;
    open_scope(&scope, reader, projection, &pool);
    for (const struct NamedTrace *trace = rule->kind->traces;
         trace < rule->kind->traces + LENGTH(rule->kind->traces) && trace->name; trace++) {
        const double tau = expr_value(expr_parse(&pool, trace->tau, &scope.names, &(Mistake){0}), NULL),
                     initial = trace->initial
                                   ? expr_value(
                                         expr_parse(&pool, trace->initial, &scope.names, &(Mistake){0}), NULL)
                                   : 0;
        rule->traces[rule->trace_count++] = (TraceSpec){trace->name,
                                                        trace->of,
                                                        rule->keys.nearest,
                                                        tau,
                                                        initial,
                                                        exp(-reader->model->dt / tau),
                                                        .column = rule->synapse_trace_count};
        rule->synapse_trace_count += trace->of == OF_SYNAPSE;
    }
    pool_free(&pool);
}

static bool parse_formulas(RuleScope *scope, const Node *node, const char *const *formulas) {
    Mistake mistake = {0};
    for (int f = 0; f < FORMULAS; f++)
        if (formulas[f] && !rule_part_parse(scope, f, formulas[f], &mistake))
            return FAIL_AT(scope->reader->error, node, "in %s, %s", formulas[f], mistake.message);
    rule_parts_classify(scope->reader->pool, &scope->projection->rule);
    return true;
}

static bool define_by(Reader *reader, const Node *node, ProjectionSpec *projection,
                      const char *const *formulas) {
    const RuleKeys *keys = &projection->rule.keys;
    Pool pool = {0};
    RuleScope scope;
    define_traces(reader, projection);
    open_scope(&scope, reader, projection, &pool);
    if (projection->rule.kind->fields == clopath_fields) {
        names_add(&scope.names, "v", rule_scope_input(&scope, (RuleInput){true}));
        names_add(&scope.names, "u_minus",
                  rule_scope_input(
                      &scope, (RuleInput){true, .delay = keys->delay_u_bars, .tau = keys->tau_u_bar_minus}));
        names_add(&scope.names, "u_plus",
                  rule_scope_input(
                      &scope, (RuleInput){true, .delay = keys->delay_u_bars, .tau = keys->tau_u_bar_plus}));
    }
    const bool is_defined = parse_formulas(&scope, node, formulas);
    pool_free(&pool);
    return is_defined;
}

static bool define(Reader *reader, const Node *node, ProjectionSpec *projection) {
    return define_by(reader, node, projection, projection->rule.kind->formulas);
}

/* `bounds`, if they are given, take the place of these. */
static bool define_as_nest(Reader *reader, const Node *node, ProjectionSpec *projection) {
    Rule *rule = &projection->rule;
    const Node *source = field_node(node, "volume_transmitter"), *bounds = field_part(node, "bounds");
    if (rule->keys.wmin > rule->keys.wmax)
        return FAIL_AT(reader->error, node, "Wmin (%g) must not be above Wmax (%g)", rule->keys.wmin,
                       rule->keys.wmax);
    rule->low = bounds ? rule->low : rule->keys.wmin;
    rule->high = bounds ? rule->high : rule->keys.wmax;
    if (!define(reader, node, projection))
        return false;
    rule->traces[rule->trace_count - 1].selection =
        source ? entry_choose_selection(reader, source, source->text, true) : 0;
    return error_none(reader->error);
}

static void write_transmitter(Text *text, const Model *model, const Rule *rule) {
    text_add(text, ", volume_transmitter: ");
    field_write_name(text, selection_name(model, rule->traces[rule->trace_count - 1].selection));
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
    if (rule->norm_follows_j && projection->j.kind == DISTRIBUTION_EXPRESSION)
        return FAIL_AT(reader->error, node,
                       "weights that are an expression have no stated mean, so give j_norm");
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

static void write_general(Text *text, const Model *model, const Rule *rule) {
    (void)model;
    for (int term = 0; term < TERM_COUNT; term++) {
        const double *c = rule->keys.general[term];
        int degree = polynomial_degree(c);
        if (degree >= 0)
            text_add(text, ", %s: [", general_fields[term].key);
        for (int power = 0; power <= degree; power++)
            text_add(text, "%s%s", word_exact(c[power]).text, power < degree ? ", " : "]");
    }
}

#define PAPER_TRACES .traces = {{"x_pre", OF_PRE, "tau_stdp"}, {"x_post", OF_POST, "tau_stdp"}}
#define PAIR_TRACES .traces = {{"x_pre", OF_PRE, "tau_plus"}, {"x_post", OF_POST, "tau_minus"}}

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
     .traces = {{"r1", OF_PRE, "tau_plus"},
                {"r2", OF_PRE, "tau_x"},
                {"o1", OF_POST, "tau_minus"},
                {"o2", OF_POST, "tau_y"}},
     .formulas = {"-o1 * (a2_minus + a3_minus * r2)", "r1 * (a2_plus + a3_plus * o2)"}},
    /* After Bienenstock, Cooper and Munro (1982). */
    {"bcm", NULL, bcm_fields, define,
     .traces = {{"x_pre", OF_PRE, "tau"},
                {"x_post", OF_POST, "tau"},
                {"slow", OF_POST, "tau_theta", "target_rate * tau_theta"}},
     .formulas = {"-eta * x_post * tau * (slow / tau_theta)^2 / target_rate", "eta * x_pre * x_post"}},
    /* Clopath et al. (2010), with the delay that NEST gives the filtered voltages. */
    {"clopath", NULL, clopath_fields, define_as_nest, .has_weight_limits = true,
     .traces = {{"x", OF_PRE, "tau_x"}},
     .formulas = {"-a_ltd * max(u_minus - theta_minus, 0)",
                  [DRIFT] = "a_ltp * x / tau_x * max(v - theta_plus, 0) * max(u_plus - theta_minus, 0)"}},
    /* Izhikevich (2007), as Potjans, Morrison and Diesmann (2010) wrote it. */
    {"dopamine", NULL, dopamine_fields, define_as_nest, write_transmitter, .has_weight_limits = true,
     .traces = {{"x_pre", OF_PRE, "tau_plus"},
                {"x_post", OF_POST, "tau_minus"},
                {"c", OF_SYNAPSE, "tau_c"},
                {"n", OF_ALL, "tau_n"}},
     .formulas = {"c -= a_minus * x_post", "c += a_plus * x_pre", "c * (n / tau_n - b)"}},
    {NULL}};
