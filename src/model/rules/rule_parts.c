/* Checks what each part of a rule may use and change, and tries to multiply it out. */
#include "model/rules/rule_parts.h"

#include "expr/multiply_out.h"

/* NULL if there is none. */
static const Expr *find_lost_constant(const Expr *expr) {
    if (!expr->varies)
        return fabs(expr_value(expr, NULL)) <= 1e30 ? NULL : expr;
    const Expr *found = NULL;
    for (int k = 0; k < MAX_ARGUMENTS && expr->arguments[k] && !found; k++)
        found = find_lost_constant(expr->arguments[k]);
    return found;
}

/* NULL if all is well. */
static const char *why_not_allowed(const Rule *rule, int part, const Statement *statement, Pool *pool) {
    const uint64_t used = expr_unknowns(statement->value);
    const Expr *lost = find_lost_constant(statement->value);
    if (statement->unknown != RULE_W && rule->traces[statement->unknown - FIRST_TRACE].of != OF_SYNAPSE)
        return "only spikes change this trace; a statement can change w, and a trace with `of: synapse`";
    if (part != DRIFT && used & UNKNOWN_BIT(RULE_NOISE))
        return "white noise has no value at one time, so xi belongs in `drift`";
    if (part != EVERY && used >= UNKNOWN_BIT(RULE_SUM_IN))
        return "sum_in, sum_out, n_in and n_out are known only in `every`; move this there";
    return lost ? pool_format(pool,
                              "a constant part of this comes to %s; check the constants, and put a sign "
                              "outside of a power",
                              isnan(expr_value(lost, NULL)) ? "NaN" : "more than 1e30")
                : NULL;
}

bool rule_part_parse(RuleScope *scope, int part, const char *text, Mistake *mistake) {
    Pool *pool = scope->reader->pool;
    Rule *rule = &scope->projection->rule;
    Statements *statements = &rule->statements[part];
    const Clauses clauses = clauses_split(pool, text);
    bool has_sign = false;
    for (size_t i = 0; i < clauses.count; i++)
        has_sign |= clauses.items[i].sign < clauses.items[i].end;
    if (has_sign && part != DRIFT) {
        if (!statements_parse(pool, text, &scope->names, RULE_W, FIRST_INPUT, statements, mistake))
            return false;
    } else {
        const Expr *change = expr_parse(pool, clauses.text, &scope->names, mistake);
        if (!change)
            return false;
        *statements = (Statements){
            1,
            pool_copy(pool,
                      &(Statement){RULE_W, expr_binary(pool, scope->names.symbols->meaning, OP_ADD, change)},
                      1, sizeof(Statement))};
    }
    for (const Statement *statement = statements->items; statement < statements->items + statements->count;
         statement++)
        if (why_not_allowed(rule, part, statement, pool))
            return mistake_note(mistake, statement->offset, why_not_allowed(rule, part, statement, pool));
    return true;
}

void rule_list_monomials(const Rule *rule, Monomial *unknowns) {
    unknowns[RULE_W] = (Monomial){1, .weight = {1, {FACTOR_W}}};
    for (int k = 0; k < rule->trace_count; k++) {
        const Product trace = {1, {(uint8_t)k}};
        unknowns[FIRST_TRACE + k] =
            rule->traces[k].of == OF_PRE ? (Monomial){1, .pre = trace} : (Monomial){1, .post = trace};
    }
}

static bool multiply_out(Pool *pool, Rule *rule, int part) {
    const Statements statements = rule->statements[part];
    const uint64_t allowed =
        UNKNOWN_BIT(RULE_W) |
        (part == DRIFT ? 0 : rule_traces_of(rule, OF_PRE) | rule_traces_of(rule, OF_POST));
    Monomial unknowns[FIRST_INPUT];
    rule_list_monomials(rule, unknowns);
    return !statements.count ||
           (statements.count == 1 && statements.items->unknown == RULE_W &&
            !(statements_unknowns(statements) & ~allowed) &&
            formula_multiply_out(statement_change(pool, statements.items), unknowns, &rule->formulas[part]));
}

/* As in a polynomial rule, a negative number to a power that is not whole counts as 0. */
static const Expr *with_safe_roots(Pool *pool, const Expr *expr) {
    if (!expr || !expr->varies || expr->operation == OP_UNKNOWN)
        return expr;
    const Expr *a = with_safe_roots(pool, expr->arguments[0]), *b = with_safe_roots(pool, expr->arguments[1]);
    if (expr->operation == OP_SQRT ||
        (expr->operation == OP_POWER && !b->varies && expr_value(b, NULL) != rint(expr_value(b, NULL))))
        a = expr_binary(pool, a, OP_MAX, expr_number(pool, 0));
    return expr_make(pool, expr->operation, a, b, with_safe_roots(pool, expr->arguments[2]));
}

void rule_parts_classify(Pool *pool, Rule *rule) {
    const bool drift_is_plain = multiply_out(pool, rule, DRIFT);
    rule->statements[DRIFT].count = drift_is_plain && !rule_drifts(rule) ? 0 : rule->statements[DRIFT].count;
    rule->is_general = !drift_is_plain || rule->synapse_trace_count || !multiply_out(pool, rule, ON_PRE) ||
                       !multiply_out(pool, rule, ON_POST);
    if (rule->is_general)
        rule->formulas[ON_PRE] = rule->formulas[ON_POST] = (Formula){0};
    for (int part = 0; part < RULE_PARTS; part++)
        for (size_t i = 0; i < rule->statements[part].count; i++)
            rule->statements[part].items[i].value =
                with_safe_roots(pool, rule->statements[part].items[i].value);
}
