/* Finds the gate of a drift, and works it out. */
#include "network/plasticity/replay/gated_drift.h"

/* The factor of an unknown in an expression that is proportional to it, and otherwise NULL. */
static const Expr *factor_of(Pool *pool, const Expr *expr, int unknown) {
    const Expr *a = expr->arguments[0], *b = expr->arguments[1];
    if (expr->operation == OP_UNKNOWN)
        return expr->unknown == unknown ? expr_number(pool, 1) : NULL;
    if (expr->operation < OP_NEGATE || expr->operation > OP_DIVIDE)
        return NULL;
    const bool is_sum = expr->operation == OP_ADD || expr->operation == OP_SUBTRACT,
               is_in_b = expr->operation == OP_MULTIPLY && expr_uses(b, unknown);
    a = is_in_b ? a : factor_of(pool, a, unknown);
    b = is_sum || is_in_b ? factor_of(pool, b, unknown) : b;
    return a && (b || expr->operation == OP_NEGATE) ? expr_binary(pool, a, expr->operation, b) : NULL;
}

GatedDrift gated_drift_of(Pool *pool, const Rule *rule) {
    for (int k = 0; k < rule->trace_count && rule_has_general_drift(rule); k++) {
        const Expr *gate =
            rule->traces[k].of == OF_SYNAPSE
                ? factor_of(pool, statement_change(pool, rule->statements[DRIFT].items), FIRST_TRACE + k)
                : NULL;
        if (gate && !(expr_unknowns(gate) & ~(rule_traces_of(rule, OF_ALL) | UNKNOWN_BIT(RULE_TIME))))
            return (GatedDrift){&rule->traces[k], gate};
    }
    return (GatedDrift){0};
}

static bool needs_recent_pre_spike(Pool *pool, const Rule *rule, const Statement *statement) {
    const Expr *addend = statement_addend(pool, statement);
    if (!addend || expr_uses(statement->value, RULE_W))
        return false;
    EACH_UNKNOWN (unknown, rule_traces_of(rule, OF_PRE))
        if (factor_of(pool, addend, unknown))
            return true;
    return false;
}

bool gated_drift_forgets(Pool *pool, const Rule *rule) {
    const Statements on_post = rule->statements[ON_POST];
    for (size_t i = 0; i < on_post.count; i++)
        if (!needs_recent_pre_spike(pool, rule, &on_post.items[i]))
            return false;
    return on_post.count > 0;
}

/* The most or the least that any statement changes an unknown by. */
static double extreme_change(const Rule *rule, int unknown, const double *values, bool is_least) {
    double found = is_least ? INFINITY : 0;
    for (int part = ON_PRE; part <= ON_POST; part++) {
        for (const Statement *statement = rule->statements[part].items;
             statement && statement < rule->statements[part].items + rule->statements[part].count;
             statement++) {
            const double change = fabs(expr_value(statement->value, values) - values[unknown]);
            if (statement->unknown == unknown && change > 0)
                found = is_least ? fmin(found, change) : fmax(found, change);
        }
    }
    return found;
}

/* A weight with a gated drift has no residual, so its changes must not be too small for float32. */
static bool is_too_fine(const ProjectionSpec *spec, GatedDrift drift) {
    const double least_share = 2e-6, usual_interval = 20;
    const Rule *rule = &spec->rule;
    const int unknown = FIRST_TRACE + (int)(drift.trace - rule->traces);
    double values[RULE_UNKNOWNS];
    for (int k = 0; k < RULE_UNKNOWNS; k++)
        values[k] = k == RULE_W ? rule_clip(rule, spec->j.mean) : k != unknown;
    double gate = fabs(expr_value(drift.gate, values));
    const double trace = fmax(extreme_change(rule, unknown, values, false), fabs(drift.trace->initial)),
                 step = extreme_change(rule, RULE_W, values, true);
    for (int k = FIRST_TRACE; k < RULE_UNKNOWNS; k++)
        values[k] = 2;
    gate = fmax(gate, fabs(expr_value(drift.gate, values)) / 2); /* in case it is 0 just at 1 */
    const double drifted = gate * trace * usual_interval;
    return fmin(drifted > 0 ? drifted : INFINITY, step / 10) < least_share * fabs(values[RULE_W]);
}

const char *gated_drift_why_unsupported(const ProjectionSpec *spec, const char *otherwise) {
    if (!rule_has_general_drift(&spec->rule))
        return NULL;
    Pool pool = {0};
    const GatedDrift drift = gated_drift_of(&pool, &spec->rule);
    const char *why = !drift.trace               ? otherwise
                      : is_too_fine(spec, drift) ? "the drift is too small beside w to be summed in float32"
                                                 : NULL;
    pool_free(&pool);
    return why;
}

double gated_drift_gate(const GatedDrift *drift, const Readings *readings, int64_t step, bool after) {
    const Traces *traces = readings->traces;
    double values[RULE_UNKNOWNS] = {[RULE_TIME] = model_time(readings->projection->model, step + after)};
    for (int k = 0; k < traces->rule->trace_count; k++)
        if (traces->rule->traces[k].of == OF_ALL)
            values[FIRST_TRACE + k] =
                *traces->u[k] * traces->decay[k] * (after ? traces->rule->traces[k].step_decay : 1);
    return expr_value(drift->gate, values);
}

void gated_drift_settle(const Readings *readings, const float *traces, size_t count, float *w) {
    const Rule *rule = readings->traces->rule;
    const float sum = (float)readings->drift_sum, low = (float)rule->low, high = (float)rule->high;
    for (size_t i = 0; i < count; i++) {
        const float drifted = w[i] + traces[i] * sum;
        w[i] = LESSER(high, GREATER(low, drifted));
    }
}
