/* Gives each part that belongs to the target a name, and multiplies out what is left. */
#include "network/plasticity/lazy/factored.h"

#include "expr/multiply_out.h"
#include "model/cell_values.h"
#include "model/rules/rule_parts.h"
#include "network/plasticity/lazy/form.h"

enum {
    MAX_PARTS = 32,
    FIRST_PART = FIRST_INPUT
}; /* the parts take the place of the inputs, none of which is left */

typedef struct {
    Pool *pool;
    const Rule *rule;
    uint64_t of_target, variables; /* unknowns */
    int part_count;
    const Expr *parts[MAX_PARTS];
    Range ranges[RULE_UNKNOWNS];
} Factoring;

static bool is_polynomial_in_traces(const Factoring *factoring, const Expr *expr) {
    Monomial unknowns[FIRST_INPUT];
    rule_list_monomials(factoring->rule, unknowns);
    return expr_unknowns(expr) < UNKNOWN_BIT(FIRST_INPUT) &&
           formula_multiply_out(expr, unknowns, NEW(factoring->pool, Formula, 1));
}

/* NULL if there are too many parts, or something is left that is neither a part nor w nor a trace. */
static const Expr *with_parts_named(Factoring *factoring, const Expr *expr) {
    const uint64_t used = expr_unknowns(expr);
    if (used && !(used & ~factoring->of_target) && !is_polynomial_in_traces(factoring, expr)) {
        if (factoring->part_count == MAX_PARTS)
            return NULL;
        factoring->parts[factoring->part_count] = expr;
        return expr_unknown(factoring->pool, FIRST_PART + factoring->part_count++, WITH_STATE, BARE);
    }
    if (!used || expr->operation == OP_UNKNOWN)
        return used < UNKNOWN_BIT(FIRST_INPUT) ? expr : NULL;
    const Expr *arguments[MAX_ARGUMENTS] = {0};
    for (int k = 0; k < operations[expr->operation].arguments; k++)
        if (!(arguments[k] = with_parts_named(factoring, expr->arguments[k])))
            return NULL;
    return expr_make(factoring->pool, expr->operation, arguments[0], arguments[1], arguments[2]);
}

static void describe_unknowns(Factoring *factoring, const Group *target) {
    const Rule *rule = factoring->rule;
    factoring->of_target =
        rule_traces_of(rule, OF_POST) | rule_traces_of(rule, OF_ALL) | UNKNOWN_BIT(RULE_TIME);
    for (int k = 0; k < RULE_UNKNOWNS; k++)
        factoring->ranges[k] = (Range){0, INFINITY};
    for (int k = 0; k < rule->input_count; k++) {
        const RuleInput *input = &rule->inputs[k];
        if (!input->is_post)
            continue;
        factoring->of_target |= UNKNOWN_BIT(FIRST_INPUT + k);
        factoring->variables |= input->value ? 0 : UNKNOWN_BIT(FIRST_INPUT + k);
        factoring->ranges[FIRST_INPUT + k] =
            input->value ? cell_expression_range(target, input->value) : (Range){-INFINITY, INFINITY};
    }
}

/* The parts are numbered after all traces that a rule can have. */
static bool multiply_out(Factoring *factoring, Rule *factored) {
    const double usual_voltage = 10; /* mV from a threshold, for judging whether changes are very small */
    const Rule *rule = factoring->rule;
    Monomial unknowns[FIRST_PART + MAX_PARTS];
    rule_list_monomials(rule, unknowns);
    for (int k = 0; k < MAX_PARTS; k++)
        unknowns[FIRST_PART + k] = (Monomial){1, .post = {1, {(uint8_t)(MAX_TRACES + k)}}};
    factored->formulas = NEW(factoring->pool, Formula, FORMULAS);
    for (int f = 0; f < FORMULAS; f++) {
        const Statements statements = rule->statements[f];
        const Expr *change =
            statements.count == 1
                ? with_parts_named(factoring, statement_change(factoring->pool, statements.items))
                : NULL;
        if (statements.count && !(change && formula_multiply_out(change, unknowns, &factored->formulas[f])))
            return false;
    }
    factored->traces = NEW(factoring->pool, TraceSpec, MAX_TRACES + MAX_PARTS);
    for (int k = 0; k < rule->trace_count; k++)
        factored->traces[k] = rule->traces[k];
    for (int k = 0; k < factoring->part_count; k++)
        factored->traces[MAX_TRACES + k] = (TraceSpec){
            .of = OF_POST,
            .initial = expr_unknowns(factoring->parts[k]) & factoring->variables ? usual_voltage : 1,
            .step_decay = 1};
    return true;
}

static const Expr *tree_of(const Factoring *factoring, double coefficient, const Product *product) {
    const Expr *tree = expr_number(factoring->pool, coefficient);
    for (const uint8_t *k = product->factors; k < product->factors + product->count; k++)
        tree = expr_binary(factoring->pool, tree, OP_MULTIPLY,
                           *k < MAX_TRACES ? expr_unknown(factoring->pool, FIRST_TRACE + *k, WITH_STATE, BARE)
                                           : factoring->parts[*k - MAX_TRACES]);
    return tree;
}

/* The kernels keep only the magnitude of G. */
static const char *factor_on_pre(const Factoring *factoring, FactoredRule *factored) {
    Formula *on_pre = &factored->rule.formulas[ON_PRE];
    const Product product = formula_traces(on_pre, true);
    if (!lazy_takes_on_pre(&factored->rule))
        return "on_pre is not linear in w and in one factor of the target cell";
    const Range range = expr_range(tree_of(factoring, 1, &product), factoring->ranges);
    const double sign = range.low >= 0 ? 1 : -1;
    for (Monomial *term = on_pre->sum.terms; term < on_pre->sum.terms + on_pre->sum.count; term++)
        term->coefficient *= term->post.count ? sign : 1;
    factored->of_target[ON_PRE] = product.count ? tree_of(factoring, sign, &product) : NULL;
    return range.low >= 0 || range.high <= 0
               ? NULL
               : "on_pre has a factor of the target cell that can have either sign; clip it with max(..., 0)";
}

static const char *factor_sums(const Factoring *factoring, FactoredRule *factored) {
    const Monomial *first = NULL;
    Range range = {0};
    for (int f = ON_POST; f <= DRIFT; f++) {
        const Expr **sum = &factored->of_target[f];
        EACH_TERM (term, &factored->rule.formulas[f]) {
            first = first ? first : term;
            if (term->weight.count)
                return f == DRIFT ? "the drift depends on w" : "on_post depends on w";
            if (!products_equal(&term->pre, &first->pre))
                return "the terms of on_post and of the drift differ in their presynaptic traces";
            const Expr *part = tree_of(factoring, term->coefficient, &term->post);
            *sum = *sum ? expr_binary(factoring->pool, *sum, OP_ADD, part) : part;
        }
        const Range own = *sum ? expr_range(*sum, factoring->ranges) : range;
        range = (Range){fmin(range.low, own.low), fmax(range.high, own.high)};
    }
    factored->row_trace = first ? first->pre : (Product){0};
    factored->rises = range.low >= 0;
    return factored->rises || range.high <= 0 || !rule_is_bounded(&factored->rule)
               ? NULL
               : "there are bounds, and on_post and the drift can have either sign";
}

FactoredRule rule_factored(Pool *pool, const Model *model, const ProjectionSpec *spec) {
    Factoring factoring = {pool, &spec->rule};
    FactoredRule factored = {.rule = spec->rule};
    describe_unknowns(&factoring, &model->groups[spec->to]);
    if (statements_unknowns(spec->rule.statements[DRIFT]) & UNKNOWN_BIT(RULE_NOISE))
        factored.why_not = "the drift has noise";
    else if (spec->rule.synapse_trace_count)
        factored.why_not =
            rule_has_general_drift(&spec->rule)
                ? "the drift is more than a trace of the synapse times what is the same for all"
                : "the synapses have traces of their own";
    else if (!multiply_out(&factoring, &factored.rule))
        factored.why_not =
            "its formulas are not single changes of w that are polynomials in the presynaptic traces";
    else if (!(factored.why_not = factor_sums(&factoring, &factored)))
        factored.why_not = factor_on_pre(&factoring, &factored);
    return factored;
}
