/* `rule: formula`, whose traces, constants and formulas are the user's own. */
#include "model/equations/parameters.h"
#include "model/equations/value_keys.h"
#include "model/file/sections.h"
#include "model/rules/rule_kind.h"
#include "model/rules/rule_parts.h"
#include "reader/spelling.h"

#include <string.h>

enum { MAX_CONSTANTS = 64 };

static const Choices owners = {"side", {[OF_PRE] = "pre", [OF_POST] = "post", [OF_SYNAPSE] = "synapse"}};

#define TRACE_FIELDS                                                                                         \
    QUANTITY(TraceSpec, tau, UNIT_TIME, REQUIRED | ABOVE_DT),                                                \
        QUANTITY(TraceSpec, initial, UNIT_NONE, NOT_NEGATIVE | IF_SET, .most = MAX_MAGNITUDE), {             \
        "nearest", FIELD_FLAG, offsetof(TraceSpec, nearest), .flags = IF_SET                                 \
    }

static const Field cell_trace_fields[] = {TRACE_FIELDS, CHOICE("of", TraceSpec, of, &owners, 0),
                                          OTHER("all_of", 0), END_OF_FIELDS};
static const Field common_trace_fields[] = {TRACE_FIELDS, OTHER("all_of", 0), END_OF_FIELDS};
static const Field synapse_trace_fields[] = {
    QUANTITY(TraceSpec, tau, UNIT_TIME, ABOVE_DT | IF_SET),
    QUANTITY(TraceSpec, initial, UNIT_NONE, IF_SET, .most = MAX_MAGNITUDE),
    CHOICE("of", TraceSpec, of, &owners, 0), END_OF_FIELDS};
static const Field every_fields[] = {QUANTITY(Rule, period, UNIT_TIME, REQUIRED | POSITIVE | ON_GRID),
                                     OTHER("do", REQUIRED), END_OF_FIELDS};
/* Starts with the parts, in their order. */
static const Field fields[] = {OTHER("on_pre", 0),
                               OTHER("on_post", 0),
                               OTHER("drift", 0),
                               MAP("every", every_fields, 0),
                               MAP("traces", cell_trace_fields, BY_NAME),
                               OTHER("constants", 0),
                               RULE_FIELDS,
                               END_OF_FIELDS};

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

static const Field *fields_of(TraceOwner owner) {
    return owner == OF_SYNAPSE ? synapse_trace_fields
           : owner == OF_ALL   ? common_trace_fields
                               : cell_trace_fields;
}

static bool check_synapse_trace(Reader *reader, const Node *node, const TraceSpec *trace) {
    static const char *const taken[] = {"j", "time", "indptr", "indices", "delay", "pre", "post"};
    for (size_t i = 0; i < LENGTH(taken); i++)
        if (strcmp(trace->name, taken[i]) == 0)
            return FAIL_AT(reader->error, node, "a part of the result has this name already; choose another");
    return trace->column < MAX_SYNAPSE_TRACES ||
           FAIL_AT(reader->error, node, "this is past the limit of %d traces of a synapse",
                   MAX_SYNAPSE_TRACES);
}

static bool read_trace(Reader *reader, const Node *node, const char *name) {
    Rule *rule = rule_being_read(reader);
    const Node *of = field_node(node, "of"), *all_of = field_node(node, "all_of");
    TraceSpec trace = {name,
                       all_of && !of                               ? OF_ALL
                       : of && spelled_as_any(of->text, "synapse") ? OF_SYNAPSE
                                                                   : OF_PRE,
                       .column = rule->synapse_trace_count};
    if (!check_name(reader, node, name) || !fields_read(reader, node, fields_of(trace.of), &trace) ||
        entry_choose_key(reader, node, (const char *[]){"of", "all_of"}, 2) < 0 ||
        (trace.of == OF_SYNAPSE && !check_synapse_trace(reader, node, &trace)))
        return false;
    trace.selection = all_of ? entry_choose_selection(reader, all_of, all_of->text, true) : 0;
    trace.step_decay = trace.tau > 0 ? exp(-reader->model->dt / trace.tau) : 1;
    rule->synapse_trace_count += trace.of == OF_SYNAPSE;
    rule->traces[rule->trace_count++] = trace;
    return error_none(reader->error);
}

/* It is kept as a bare number in mV, ms, pA and the units that fit those. */
static bool read_constant(Reader *reader, const Node *node, const char *name) {
    Rule *rule = rule_being_read(reader);
    Constant *constant = &rule->constants[rule->constant_count++];
    Field number = {.dimension = UNIT_NONE};
    constant->name = name;
    if (node->text && !quantity_is_bare(node->text) &&
        !quantity_parse(node->text, reader->weight_dimension, &constant->value))
        number.dimension = reader->weight_dimension;
    else if (node->text)
        dimensions_find(value_dimensions(reader, node), &number.dimension);
    return check_name(reader, node, name) && field_read_quantity(reader, node, &number, &constant->value);
}

static bool read_part(RuleScope *scope, const Node *node, int part) {
    Reader *reader = scope->reader;
    Mistake mistake = {0};
    if (!field_expect(reader, node, NODE_SCALAR, "a formula such as -0.01 * w * y") ||
        !expression_expect_text(reader, node, MAX_EXPRESSION_BYTES))
        return false;
    scope->projection->rule.texts[part] =
        expr_bare_text(reader->pool, node->text, strpbrk(node->text, "=") != NULL);
    parameters_keep(reader->model, node->text);
    return rule_part_parse(scope, part, node->text, &mistake) || expression_fail(reader, node, mistake);
}

static bool check_coefficients(Reader *reader, const Node *node, const Rule *rule) {
    for (int f = 0; f < FORMULAS; f++)
        EACH_TERM (term, &rule->formulas[f])
            if (!(fabs(term->coefficient) <= 1e18))
                return FAIL_AT(
                    reader->error, field_node(node, fields[f].key),
                    "multiplied out, a coefficient is %g, past the limit of 1e18; check the constants",
                    term->coefficient);
    return true;
}

static bool define(Reader *reader, const Node *node, ProjectionSpec *projection) {
    Rule *rule = &projection->rule;
    const Node *every = field_part(node, "every");
    rule->constants = NEW(&reader->model->pool, Constant, MAX_CONSTANTS);
    if (!entries_read(reader, field_part(node, "traces"), MAX_TRACES, read_trace) ||
        !entries_read(reader, field_part(node, "constants"), MAX_CONSTANTS, read_constant) ||
        (every && !fields_read(reader, every, every_fields, rule)))
        return false;
    Pool scratch = {0};
    RuleScope scope;
    rule_scope_open(&scope, reader, projection, &scratch, MAX_CONSTANTS);
    for (int k = 0; k < rule->constant_count; k++)
        names_add(&scope.names, rule->constants[k].name, expr_number(reader->pool, rule->constants[k].value));
    const size_t count = scope.names.count;
    rule_scope_add_built_ins(&scope);
    for (int part = 0; part < RULE_PARTS && error_none(reader->error); part++) {
        const Node *text = part == EVERY ? field_node(every, "do") : field_node(node, fields[part].key);
        if (text)
            read_part(&scope, text, part);
    }
    for (size_t i = FIRST_TRACE; i < count; i++)
        if (!scope.names.symbols[i].is_used)
            warnings_add(reader->warnings,
                         "projection '%s': the %s '%s' has no effect, as no formula uses it",
                         projection->name, (int)i <= rule->trace_count ? "trace" : "constant",
                         scope.names.symbols[i].name);
    pool_free(&scratch);
    if (error_none(reader->error))
        rule_parts_classify(reader->pool, rule);
    return error_none(reader->error) && check_coefficients(reader, node, rule);
}

static void write_own(Text *text, const Model *model, const Rule *rule) {
    text_add(text, ", traces: {");
    for (const TraceSpec *trace = rule->traces; trace < rule->traces + rule->trace_count; trace++) {
        text_add(text, "%s", trace > rule->traces ? ", " : "");
        field_write_name(text, trace->name);
        fields_write_map(text, ": ", fields_of(trace->of), trace, trace->of == OF_ALL ? ", all_of: " : "");
        if (trace->of == OF_ALL)
            field_write_name(text, selection_name(model, trace->selection));
        text_add(text, "}");
    }
    text_add(text, "}, constants: {");
    for (int k = 0; k < rule->constant_count; k++) {
        text_add(text, "%s", k ? ", " : "");
        field_write_name(text, rule->constants[k].name);
        text_add(text, ": %s", word_exact(rule->constants[k].value).text);
    }
    text_add(text, "}");
    for (int part = 0; part < RULE_PARTS; part++) {
        if (!rule->texts[part])
            continue;
        text_add(text, ", %s: ", fields[part].key);
        if (part == EVERY)
            fields_write_map(text, "", every_fields, rule, ", do: ");
        text_add_quoted(text, rule->texts[part]);
        text_add(text, "%s", part == EVERY ? "}" : "");
    }
}

const RuleKind formula_rule = {"formula", NULL, fields, define, write_own};
