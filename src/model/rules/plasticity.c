/* The `plasticity` of a projection: which rule it has, and the keys that all rules share. */
#include "model/file/sections.h"
#include "model/rules/rule_kind.h"

#include <string.h>

enum { MAX_KINDS = 32 };

static const Field switch_fields[] = {SWITCH_FIELDS(Rule), END_OF_FIELDS};

static const RuleKind *choose_variant(Reader *reader, const Node *node, const RuleKind *first) {
    const Node *variant = field_node(node, "kind");
    const char *names[MAX_KINDS];
    size_t count = 0;
    for (; first[count].variant && strcmp(first[count].name, first->name) == 0; count++)
        names[count] = first[count].variant;
    if (count && !variant && field_node(node, "lambda")) {
        tree_error(reader->error, node, "with lambda, give kind: multiplicative or kind: power_law");
        return NULL;
    }
    int choice = count && variant ? field_choose(reader, variant, variant->text, "kind", names, count) : 0;
    return choice < 0 ? NULL : first + choice;
}

static const RuleKind *choose_kind(Reader *reader, const Node *node) {
    const Node *name = field_node(node, "rule");
    if (!name) {
        tree_error(reader->error, node, "the required key 'rule' is missing%s",
                   field_node(node, "on_pre") || field_node(node, "on_post") ? "; add rule: formula" : "");
        return NULL;
    }
    const RuleKind *kinds[MAX_KINDS] = {&formula_rule};
    const char *names[MAX_KINDS] = {formula_rule.name};
    size_t count = 1;
    for (const RuleKind *kind = named_rules; kind->name; kind++) {
        kinds[count] = kind;
        names[count] = kind->name;
        count += strcmp(kind->name, names[count - 1]) != 0;
    }
    int choice = field_choose(reader, name, name->text, "rule", names, count);
    return choice < 0 ? NULL : choose_variant(reader, node, kinds[choice]);
}

static bool read_bound(Reader *reader, const Node *node, double *bound) {
    static const Field field = {.dimension = UNIT_VOLTAGE, .flags = AS_WEIGHT};
    int infinity = node->text ? quantity_infinity(node->text) : 0;
    if (infinity * *bound < 0)
        return FAIL_AT(reader->error, node,
                       "expected [low, high], in which only low may be -inf and only high inf");
    return infinity || tree_is_off(node) || field_read_quantity(reader, node, &field, bound);
}

static bool read_bounds(Reader *reader, const Node *node, Rule *rule) {
    if (node->kind != NODE_LIST || node->count != 2)
        return FAIL_AT(reader->error, node,
                       "expected [low, high], with -inf or inf for an open end, and no decimal comma");
    if (!read_bound(reader, node->first, &rule->low) || !read_bound(reader, node->last, &rule->high))
        return false;
    return rule->low <= rule->high ||
           FAIL_AT(reader->error, node, "expected [low, high], but %g is above %g", rule->low, rule->high);
}

static bool read_switch(Reader *reader, const Node *node, Rule *rule) {
    static const Field active[] = {{"active", FIELD_FLAG, offsetof(Rule, is_active)}, END_OF_FIELDS};
    const Node *start = field_node(node, "start"), *stop = field_node(node, "stop");
    Node *flag = tree_empty_like(reader->pool, node);
    if (field_node(node, "active"))
        tree_borrow(reader->pool, flag, field_node(node, "active"));
    return fields_read(reader, flag, active, rule) &&
           (!start || field_read_quantity(reader, start, &switch_fields[0], &rule->start)) &&
           (!stop || field_read_quantity(reader, stop, &switch_fields[1], &rule->stop)) &&
           entry_check_switch(reader, node, rule->start, rule->stop);
}

/* Only if the general rule has such a term. */
static void add_general_term(const Model *model, Rule *rule, int formula, const Monomial *term) {
    static const Term places[FORMULAS][3] = {{TERM_PRE, TERM_XPRE_PRE, TERM_XPOST_PRE},
                                             {TERM_POST, TERM_XPRE_POST, TERM_XPOST_POST},
                                             {TERM_DRIFT}};
    const Product *weight = &term->weight, *traces = term->pre.count ? &term->pre : &term->post;
    const TraceSpec *trace = &rule->traces[traces->factors[0]];
    if (term->pre.count + term->post.count > 1 || weight->count >= COEFFICIENTS ||
        (weight->count && weight->factors[weight->count - 1] != FACTOR_W) ||
        (traces->count && (trace->tau != model->tau_stdp || trace->nearest || trace->initial > 0)))
        return;
    rule->terms[places[formula][term->pre.count + 2 * term->post.count]][weight->count] += term->coefficient;
}

bool rule_read(Reader *reader, const Node *node, ProjectionSpec *projection) {
    Rule *rule = &projection->rule;
    static Formula none[FORMULAS];
    *rule = (Rule){.formulas = none, .low = -INFINITY, .high = INFINITY, .stop = INFINITY, .is_active = true};
    if (!node)
        return true;
    rule->traces = NEW(reader->pool, TraceSpec, MAX_TRACES);
    rule->inputs = NEW(reader->pool, RuleInput, MAX_RULE_INPUTS);
    rule->formulas = NEW(reader->pool, Formula, FORMULAS);
    if (!field_expect(reader, node, NODE_MAP, "a mapping such as {rule: kohonen, eta: 0.1, beta: 2}"))
        return false;
    rule->kind = choose_kind(reader, node);
    const Node *bounds = field_part(node, "bounds");
    if (!rule->kind || !fields_read(reader, node, rule->kind->fields, rule) ||
        !rule->kind->define(reader, node, projection) || (bounds && !read_bounds(reader, bounds, rule)) ||
        !read_switch(reader, node, rule))
        return false;
    const char *unit = weight_unit_name(projection->synapse.unit);
    if (reader->weight_scale != 1)
        warnings_add(
            reader->warnings,
            "projection '%s' writes its weight in units of %g %s, and its rule's bare bounds and amplitudes "
            "have that unit too; earlier versions of poise took them in %s, as formulas, "
            "limits.max_weight and results still do. To be plain, write the weight in %s",
            projection->name, reader->weight_scale, unit, unit, unit);
    for (int f = 0; f < FORMULAS; f++)
        EACH_TERM (term, &rule->formulas[f])
            add_general_term(reader->model, rule, f, term);
    return true;
}

void rule_write(Text *text, const Model *model, const Rule *rule) {
    text_add(text, "{rule: %s", rule->kind->name);
    if (rule->kind->variant)
        text_add(text, ", kind: %s", rule->kind->variant);
    text_add(text, "%s", rule->kind == &formula_rule ? "" : ", ");
    fields_write(text, rule->kind->fields, rule, ", ");
    if (rule->kind->write)
        rule->kind->write(text, model, rule);
    /* A rule with Wmin and Wmax says its bounds only where they are others. */
    const bool has_own_keys = rule->kind->has_weight_limits;
    if (has_own_keys ? rule->low != rule->keys.wmin || rule->high != rule->keys.wmax : rule_is_bounded(rule))
        text_add(text, ", bounds: [%s, %s]", isinf(rule->low) ? "-.inf" : word_exact(rule->low).text,
                 isinf(rule->high) ? ".inf" : word_exact(rule->high).text);
    if (rule->start > 0 || isfinite(rule->stop)) {
        text_add(text, ", ");
        fields_write(text, switch_fields, rule, ", ");
    }
    if (!rule->is_active)
        text_add(text, ", active: false");
    if (rule->normalise.every > 0)
        fields_write_map(text, ", normalise: ", normalise_fields, &rule->normalise, "}");
    text_add(text, "}");
}
