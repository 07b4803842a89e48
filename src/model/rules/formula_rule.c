/* `rule: formula`, whose traces, constants and formulas are the user's own. */
#include "expr/multiply_out.h"
#include "model/equations/parameters.h"
#include "model/file/sections.h"
#include "model/rules/rule_kind.h"

#include <string.h>

enum { MAX_CONSTANTS = 64 };

static const Choices sides = {"side", {"pre", "post"}};
static const Field rule_trace_fields[] = {
    QUANTITY(TraceSpec, tau, UNIT_TIME, REQUIRED | ABOVE_DT),
    QUANTITY(TraceSpec, initial, UNIT_NONE, NOT_NEGATIVE | IF_SET, .most = MAX_MAGNITUDE),
    {"nearest", FIELD_FLAG, offsetof(TraceSpec, nearest), .flags = IF_SET},
    {"of", FIELD_FLAG, offsetof(TraceSpec, is_post), .flags = REQUIRED, .choices = &sides},
    END_OF_FIELDS};
/* Starts with the formulas, in their order. */
static const Field fields[] = {
    OTHER("on_pre", 0),    OTHER("on_post", 0), OTHER("drift", 0), MAP("traces", rule_trace_fields, BY_NAME),
    OTHER("constants", 0), RULE_FIELDS,         END_OF_FIELDS};

/* A rule is read with the last projection so far. */
static Rule *rule_being_read(const Reader *reader) {
    return &reader->model->projections[reader->model->projection_count - 1].rule;
}

static bool check_name(Reader *reader, const Node *node, const char *name) {
    const Rule *rule = rule_being_read(reader);
    if (!expression_check_name(reader, node, name))
        return false;
    bool taken = strcmp(name, "w") == 0;
    for (int k = 0; k < rule->trace_count; k++)
        taken |= strcmp(name, rule->traces[k].name) == 0;
    return !taken || FAIL_AT(reader->error, node, "%s has this name already; choose another",
                             strcmp(name, "w") == 0 ? "the weight" : "a trace");
}

static bool read_trace(Reader *reader, const Node *node, const char *name) {
    TraceSpec trace = {.name = name};
    if (!check_name(reader, node, name) || !fields_read(reader, node, rule_trace_fields, &trace))
        return false;
    trace.step_decay = exp(-reader->model->dt / trace.tau);
    Rule *rule = rule_being_read(reader);
    rule->traces[rule->trace_count++] = trace;
    return error_none(reader->error);
}

static bool read_constant(Reader *reader, const Node *node, const char *name) {
    static const Field number = {.dimension = UNIT_NONE};
    Rule *rule = rule_being_read(reader);
    Constant *constant = &rule->constants[rule->constant_count++];
    constant->name = name;
    bool is_weight = node->text && !quantity_is_bare(node->text) &&
                     !quantity_parse(node->text, reader->weight_dimension, &constant->value);
    return check_name(reader, node, name) &&
           (is_weight || field_read_quantity(reader, node, &number, &constant->value));
}

static bool check_terms(Reader *reader, const Node *node, const Formula *formula, bool is_drift) {
    EACH_TERM (term, formula) {
        if (is_drift && (term->pre.count || term->post.count))
            return FAIL_AT(reader->error, node,
                           "a drift depends on w alone; move its traces to on_pre or on_post");
        if (!(fabs(term->coefficient) <= 1e18))
            return FAIL_AT(reader->error, node,
                           "multiplied out, a coefficient is %g, past the limit of 1e18; check the constants",
                           term->coefficient);
    }
    return true;
}

static bool read_formula(Reader *reader, const Node *node, Names *names, const Monomial *unknowns, int f) {
    Rule *rule = rule_being_read(reader);
    const Expr *expr = field_expect(reader, node, NODE_SCALAR, "a formula such as -0.01 * w * y")
                           ? expression_read(reader, node, names)
                           : NULL;
    if (!expr)
        return false;
    rule->texts[f] = expr_bare_text(reader->pool, node->text, false);
    parameters_keep(reader->model, node->text);
    Mistake mistake = {0};
    return formula_multiply_out(expr, unknowns, &rule->formulas[f], &mistake)
               ? check_terms(reader, node, &rule->formulas[f], f == DRIFT)
               : expression_fail(reader, node, mistake);
}

static bool define(Reader *reader, const Node *node, ProjectionSpec *projection) {
    Rule *rule = &projection->rule;
    rule->constants = NEW(&reader->model->pool, Constant, MAX_CONSTANTS);
    if (!entries_read(reader, field_part(node, "traces"), MAX_TRACES, read_trace) ||
        !entries_read(reader, field_part(node, "constants"), MAX_CONSTANTS, read_constant))
        return false;
    Symbol symbols[RULE_UNKNOWNS + MAX_CONSTANTS + 1];
    Monomial unknowns[RULE_UNKNOWNS];
    Names names = {symbols, .outer = &reader->model->parameters,
                   .advice = "add it to `traces` or `constants`"};
    rule_add_unknowns(reader->pool, rule, &names, unknowns);
    for (int k = 0; k < rule->constant_count; k++)
        names_add(&names, rule->constants[k].name, expr_number(reader->pool, rule->constants[k].value));
    const size_t count = names.count;
    names_add(&names, "j", symbols->meaning)->is_hidden = true;
    for (int f = 0; f < FORMULAS; f++) {
        const Node *formula = field_node(node, fields[f].key);
        if (formula && !read_formula(reader, formula, &names, unknowns, f))
            return false;
    }
    for (size_t i = 1; i < count; i++)
        if (!symbols[i].is_used)
            warnings_add(
                reader->warnings, "projection '%s': the %s '%s' has no effect, as no formula uses it",
                projection->name, (int)i <= rule->trace_count ? "trace" : "constant", symbols[i].name);
    return true;
}

static void write_own(Text *text, const Rule *rule) {
    text_add(text, ", traces: {");
    for (int k = 0; k < rule->trace_count; k++) {
        text_add(text, "%s", k ? ", " : "");
        field_write_name(text, rule->traces[k].name);
        fields_write_map(text, ": ", rule_trace_fields, &rule->traces[k], "}");
    }
    text_add(text, "}, constants: {");
    for (int k = 0; k < rule->constant_count; k++) {
        text_add(text, "%s", k ? ", " : "");
        field_write_name(text, rule->constants[k].name);
        text_add(text, ": %s", word_exact(rule->constants[k].value).text);
    }
    text_add(text, "}");
    for (int f = 0; f < FORMULAS; f++)
        if (rule->texts[f])
            text_add(text, ", %s: \"%s\"", fields[f].key, rule->texts[f]);
}

const RuleKind formula_rule = {"formula", NULL, fields, define, write_own};
