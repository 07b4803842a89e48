/* Names w, the traces, and what a rule can read of its cells. */
#include "model/rules/rule_scope.h"

#include <string.h>

enum { BUILT_INS = 8 };

const Expr *rule_scope_input(RuleScope *scope, RuleInput input) {
    Rule *rule = &scope->projection->rule;
    int k = 0;
    for (const RuleInput *known = rule->inputs; k < rule->input_count; known++, k++)
        if (known->is_post == input.is_post && known->value == input.value &&
            known->variable == input.variable && known->delay == input.delay && known->tau == input.tau)
            break;
    if (k == MAX_RULE_INPUTS)
        return NULL;
    rule->inputs[k] = input;
    rule->input_count = GREATER(rule->input_count, k + 1);
    const Neuron *neuron = &scope->reader->model->groups[scope->projection->to].neuron;
    const Dimensions of_variable =
        neuron->equations
            ? neuron->equations->variables[input.variable].dimensions
            : dimensions_of(input.variable == VARIABLE_ADAPTATION ? UNIT_AMPERES : UNIT_VOLTAGE);
    return expr_unknown(scope->reader->pool, FIRST_INPUT + k, WITH_STATE,
                        input.value ? input.value->dimensions : of_variable);
}

static bool define_input(Names *names, Symbol *symbol) {
    symbol->meaning = rule_scope_input(names->context, *(const RuleInput *)symbol->source);
    symbol->refusal =
        symbol->meaning ? NULL : "this is past the limit of 16 variables and values of a rule's cells";
    return symbol->meaning;
}

static const Expr *delay_input(Names *names, const Expr *value, double time, const char **problem) {
    RuleScope *scope = names->context;
    const Model *model = scope->reader->model;
    const bool is_input =
        value->operation == OP_UNKNOWN && value->unknown >= FIRST_INPUT && value->unknown < RULE_TIME;
    RuleInput input =
        is_input ? scope->projection->rule.inputs[value->unknown - FIRST_INPUT] : (RuleInput){0};
    if (!is_input || input.value) {
        *problem = "only a variable of the target can be delayed, as in delayed(post.v, 4 ms)";
        return NULL;
    }
    const double steps = (input.delay += time) / model->dt;
    *problem = time >= 0 && steps <= MAX_DELAY_STEPS && fabs(steps - rint(steps)) < 1e-9
                   ? NULL
                   : pool_format(scope->reader->pool,
                                 "expected a delay that is a multiple of dt (%g ms), from 0 to %d steps",
                                 model->dt, MAX_DELAY_STEPS);
    const Expr *delayed = *problem ? NULL : rule_scope_input(scope, input);
    *problem = *problem ? *problem : "this is past the limit of 16 variables and values of a rule's cells";
    return delayed;
}

void rule_scope_open(RuleScope *scope, Reader *reader, ProjectionSpec *projection, Pool *pool,
                     size_t constants) {
    const Rule *rule = &projection->rule;
    const Group *groups = reader->model->groups;
    const size_t room = FIRST_INPUT + constants + BUILT_INS + (size_t)2 * MAX_CELL_VARIABLES +
                        groups[projection->from].names->count + groups[projection->to].names->count;
    *scope = (RuleScope){reader,
                         projection,
                         {NEW(pool, Symbol, room), .define = define_input, .context = scope,
                          .advice = "add it to `traces` or `constants`", .delay = delay_input}};
    names_add(&scope->names, "w", expr_unknown(reader->pool, RULE_W, WITH_STATE, BARE));
    for (int k = 0; k < rule->trace_count; k++)
        names_add(&scope->names, rule->traces[k].name,
                  expr_unknown(reader->pool, FIRST_TRACE + k, WITH_STATE, BARE));
}

static Symbol *add_input(RuleScope *scope, const char *name, RuleInput input) {
    Pool *pool = scope->reader->pool;
    const char *whole = pool_format(pool, "%s.%s", input.is_post ? "post" : "pre", name);
    Symbol *symbol = names_find(&scope->names, whole);
    if (symbol) /* a variable hides a value of its name */
        return symbol;
    symbol = names_add(&scope->names, whole, input.value && !input.value->varies ? input.value : NULL);
    symbol->source = pool_copy(pool, &input, 1, sizeof input);
    return symbol;
}

static void add_inputs(RuleScope *scope, bool is_post) {
    const Model *model = scope->reader->model;
    const int g = is_post ? scope->projection->to : scope->projection->from;
    const Group *group = &model->groups[g];
    for (int k = 0; k < MAX_CELL_VARIABLES && g < model->population_count; k++) {
        if (!neuron_variable_name(&group->neuron, k))
            continue;
        Symbol *symbol =
            add_input(scope, neuron_variable_name(&group->neuron, k), (RuleInput){is_post, .variable = k});
        symbol->is_hidden = !is_post;
        symbol->refusal = is_post ? NULL
                                  : "a rule cannot read a variable of the source, which lives on another "
                                    "rank; use a trace of its spikes, or one of its `values`";
    }
    for (const Symbol *value = group->names->symbols; value < group->names->symbols + group->names->count;
         value++)
        add_input(scope, value->name, (RuleInput){is_post, value->meaning});
}

void rule_scope_add_built_ins(RuleScope *scope) {
    static const char *const sums[] = {"sum_in", "sum_out", "n_in", "n_out"};
    Pool *pool = scope->reader->pool;
    Names *names = &scope->names;
    const size_t first_hidden = names->count;
    Expr *dt = expr_number(pool, scope->reader->model->dt);
    dt->dimensions = dimensions_of(UNIT_TIME);
    names->outer = &scope->reader->model->parameters;
    names_add_built_in(names, "j", names->symbols->meaning);
    names_add_built_in(names, "t", expr_unknown(pool, RULE_TIME, WITH_STATE, dt->dimensions));
    names_add_built_in(names, "dt", dt);
    names_add_built_in(
        names, "xi",
        expr_scaled(pool, 1 / sqrt(dt->number), expr_unknown(pool, RULE_NOISE, WITH_STATE, BARE)));
    for (size_t k = 0; k < LENGTH(sums); k++)
        names_add_built_in(names, sums[k], expr_unknown(pool, RULE_SUM_IN + (int)k, WITH_STATE, BARE));
    for (size_t i = first_hidden; i < names->count; i++)
        names->symbols[i].is_hidden = true;
    add_inputs(scope, true);
    add_inputs(scope, false);
}
