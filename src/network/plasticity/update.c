/* Turns a rule's terms or statements into programs over the arrays of a batch. */
#include "network/plasticity/update.h"

#include "expr/compiler.h"
#include "expr/multiply_out.h"

enum { ROOM = BATCH_LENGTH + PADDING, FIRST_PRODUCT = READINGS, OLD_TRACE = FIRST_PRODUCT + 2 * MAX_TERMS };
enum { COLUMN_W, COLUMN_RESIDUALS, FIRST_TRACE_COLUMN, COLUMNS = FIRST_TRACE_COLUMN + MAX_SYNAPSE_TRACES };

static float stand_ins[COLUMNS]; /* for a batch's arrays, whose places differ from batch to batch */

typedef struct {
    Update *update;
    Projection *projection;
    Pool *pool;
    Operand operands[OLD_TRACE + 1];
    const Expr *meanings[RULE_UNKNOWNS]; /* of the traces that are kept in other terms */
} Builder;

static const Expr *unknown_of(const Builder *builder, int unknown) {
    return expr_unknown(builder->pool, unknown, WITH_STATE, BARE);
}

static const Expr *product_of(Builder *builder, const Product *product, bool is_post) {
    TraceProducts *known = is_post ? &builder->update->post : &builder->update->pre;
    int k = 0;
    while (k < known->count && !products_equal(&known->products[k], product))
        k++;
    if (k == known->count) {
        known->products[known->count++] = *product;
        builder->operands[FIRST_PRODUCT + 2 * k + is_post] =
            operand_of(known->values[k] = NEW(builder->pool, float, ROOM));
    }
    return unknown_of(builder, FIRST_PRODUCT + 2 * k + is_post);
}

static const Expr *tree_of(Builder *builder, const Formula *formula) {
    Pool *pool = builder->pool;
    const Expr *sum = expr_number(pool, 0), *w = unknown_of(builder, RULE_W);
    EACH_TERM (term, formula) {
        const Expr *product = expr_number(pool, term->coefficient);
        if (term->pre.count)
            product = expr_binary(pool, product, OP_MULTIPLY, product_of(builder, &term->pre, false));
        if (term->post.count)
            product = expr_binary(pool, product, OP_MULTIPLY, product_of(builder, &term->post, true));
        sum = expr_binary(pool, sum, OP_ADD, formula_times_weight(pool, formula, term, w, product));
    }
    return sum;
}

static void feed(Builder *builder, const Expr *expr) {
    for (int k = 0; k < MAX_ARGUMENTS && expr->arguments[k]; k++)
        feed(builder, expr->arguments[k]);
    if (expr->operation != OP_UNKNOWN || builder->operands[expr->unknown].values)
        return;
    builder->update->fed |= UNKNOWN_BIT(expr->unknown);
    builder->operands[expr->unknown] =
        operand_of(builder->update->feeds[expr->unknown] = NEW(builder->pool, float, ROOM));
}

static void load(Builder *builder, Compiler *compiler, const Expr *expr) {
    feed(builder, expr);
    compiler_load(compiler, expr);
}

static BoundProgram finish(Compiler *compiler, bool leaves_changes) {
    Pool *pool = compiler->pool;
    BoundProgram bound = {compiler_finish(compiler), .leaves_changes = leaves_changes};
    bound.bindings = NEW(pool, struct Binding, 2 * bound.program.count);
    for (Instruction *instruction = bound.program.instructions;
         instruction < bound.program.instructions + bound.program.count; instruction++)
        for (int column = 0; column < COLUMNS; column++)
            for (Operand *operand = &instruction->x; operand;
                 operand = operand == &instruction->x ? &instruction->y : NULL)
                if (operand->values == &stand_ins[column])
                    bound.bindings[bound.count++] = (struct Binding){operand, column};
    return bound;
}

static void store_weight(const Builder *builder, Compiler *compiler) {
    const Rule *rule = builder->update->rule;
    if (isfinite(rule->low))
        compiler_add(compiler, (Instruction){DO_MAX, .x = compiler_constant(compiler, rule->low)});
    if (isfinite(rule->high))
        compiler_add(compiler, (Instruction){DO_MIN, .x = compiler_constant(compiler, rule->high)});
    compiler_assign(compiler, builder->operands[RULE_W]);
}

static BoundProgram compile_change(Builder *builder, const Expr *change, bool only_evaluates) {
    Compiler compiler = {builder->pool, builder->operands};
    load(builder, &compiler, change);
    if (only_evaluates) {
        compiler_assign(&compiler, operand_of(builder->update->changes));
    } else {
        compiler_add(&compiler, (Instruction){DO_ADD, 1, 0, builder->operands[RULE_W]});
        store_weight(builder, &compiler);
    }
    return finish(&compiler, only_evaluates);
}

static const Expr *in_stored_terms(const Builder *builder, const Expr *expr) {
    return expr_replaced(builder->pool, expr, builder->meanings, RULE_UNKNOWNS);
}

static BoundProgram compile_new_weight(Builder *builder, const Expr *value) {
    Compiler compiler = {builder->pool, builder->operands};
    load(builder, &compiler, value);
    store_weight(builder, &compiler);
    if (builder->projection->engine->has_residuals) {
        compiler_load(&compiler, expr_number(builder->pool, 0));
        compiler_assign(&compiler, operand_of(&stand_ins[COLUMN_RESIDUALS]));
    }
    return finish(&compiler, false);
}

static BoundProgram compile_trace_statement(Builder *builder, const Statement *statement) {
    Pool *pool = builder->pool;
    const TraceSpec *trace = &builder->update->rule->traces[statement->unknown - FIRST_TRACE];
    const Expr *addend = statement_addend(pool, statement), *factor = statement_factor(statement),
               *stored = unknown_of(builder, statement->unknown);
    const Expr *value = in_stored_terms(builder, addend ? addend : factor ? factor : statement->value);
    if (trace->tau > 0 && !factor)
        value = expr_binary(pool, value, OP_MULTIPLY, unknown_of(builder, FIRST_GROWTH + trace->column));
    Compiler compiler = {pool, builder->operands};
    load(builder, &compiler,
         addend || factor ? expr_binary(pool, stored, addend ? OP_ADD : OP_MULTIPLY, value) : value);
    compiler_assign(&compiler, builder->operands[statement->unknown]);
    return finish(&compiler, false);
}

static BoundProgram compile_statement(Builder *builder, const Statement *statement, double scale) {
    if (statement->unknown != RULE_W)
        return compile_trace_statement(builder, statement);
    if (!expr_uses(statement->value, RULE_W))
        return compile_new_weight(builder, in_stored_terms(builder, statement->value));
    return compile_change(builder,
                          expr_scaled(builder->pool, scale,
                                      in_stored_terms(builder, statement_change(builder->pool, statement))),
                          builder->projection->engine->has_residuals);
}

static void compile_statements(Builder *builder, UpdateKind kind) {
    Update *update = builder->update;
    const Rule *rule = update->rule;
    const Statements statements = rule->statements[kind.part];
    for (int k = 0; k < rule->trace_count; k++) {
        const TraceSpec *trace = &rule->traces[k];
        if (trace->of == OF_SYNAPSE && trace->tau > 0)
            builder->meanings[FIRST_TRACE + k] =
                expr_binary(builder->pool, unknown_of(builder, FIRST_TRACE + k), OP_MULTIPLY,
                            unknown_of(builder, FIRST_DECAY + trace->column));
        else if (trace->of <= OF_POST && kind.has_products &&
                 statements_unknowns(statements) & UNKNOWN_BIT(FIRST_TRACE + k))
            builder->meanings[FIRST_TRACE + k] =
                product_of(builder, &(Product){1, {(uint8_t)k}}, trace->of == OF_POST);
    }
    update->steps = NEW(builder->pool, BoundProgram, statements.count);
    for (size_t i = 0; i < statements.count; i++)
        update->steps[update->step_count++] = compile_statement(
            builder, &statements.items[i], kind.part == DRIFT ? builder->projection->model->dt : 1);
}

static void compile_gate(Builder *builder, const TraceSpec *gate) {
    Pool *pool = builder->pool;
    const Expr *drifted =
        expr_binary(pool, unknown_of(builder, FIRST_TRACE + (int)(gate - builder->update->rule->traces)),
                    OP_MULTIPLY, unknown_of(builder, DRIFT_SUM));
    builder->update->opening =
        compile_new_weight(builder, expr_binary(pool, unknown_of(builder, RULE_W), OP_ADD, drifted));
    Compiler compiler = {pool, builder->operands};
    load(builder, &compiler, expr_binary(pool, unknown_of(builder, RULE_W), OP_SUBTRACT, drifted));
    compiler_assign(&compiler, builder->operands[RULE_W]);
    builder->update->closing = finish(&compiler, false);
}

/* For statements that do not use w. A synapse whose trace they leave as it was keeps its bits. */
static void compile_gate_if_changed(Builder *builder, const TraceSpec *gate) {
    Pool *pool = builder->pool;
    const Expr *trace = unknown_of(builder, FIRST_TRACE + (int)(gate - builder->update->rule->traces)),
               *old = unknown_of(builder, OLD_TRACE), *w = unknown_of(builder, RULE_W),
               *sum = unknown_of(builder, DRIFT_SUM);
    builder->operands[OLD_TRACE] = operand_of(builder->update->changes);
    Compiler opening = {pool, builder->operands}, closing = opening;
    load(builder, &opening, trace);
    compiler_assign(&opening, builder->operands[OLD_TRACE]);
    builder->update->opening = finish(&opening, false);
    const Rule *rule = builder->update->rule;
    const Expr *opened = expr_make(pool, OP_CLIP,
                                   expr_binary(pool, w, OP_ADD, expr_binary(pool, old, OP_MULTIPLY, sum)),
                                   expr_number(pool, rule->low), expr_number(pool, rule->high)),
               *closed = expr_binary(pool, opened, OP_SUBTRACT, expr_binary(pool, trace, OP_MULTIPLY, sum));
    load(builder, &closing, expr_make(pool, OP_WHERE, expr_binary(pool, trace, OP_EQUAL, old), w, closed));
    compiler_assign(&closing, builder->operands[RULE_W]);
    builder->update->closing = finish(&closing, false);
}

void update_create(Update *update, Projection *projection, Readings *readings, UpdateKind kind) {
    const Rule *rule = &projection->spec->rule;
    Pool *pool = &projection->engine_pool;
    *update = (Update){rule, projection->kernels, .changes = NEW(pool, float, ROOM)};
    Builder builder = {update, projection, pool, {[RULE_W] = operand_of(&stand_ins[COLUMN_W])}};
    for (int k = 0; k < rule->trace_count; k++)
        if (rule->traces[k].of == OF_SYNAPSE)
            builder.operands[FIRST_TRACE + k] =
                operand_of(&stand_ins[FIRST_TRACE_COLUMN + rule->traces[k].column]);
    if (kind.has_products && (!rule->is_general || kind.part == DRIFT)) {
        const Expr *tree = tree_of(&builder, &rule->formulas[kind.part]);
        const BoundProgram application = compile_change(&builder, tree, projection->engine->has_residuals);
        update->evaluation = compile_change(&builder, tree, true);
        update->steps = pool_copy(pool, &application, 1, sizeof application);
        update->step_count = rule->formulas[kind.part].sum.count > 0;
    } else {
        compile_statements(&builder, kind);
    }
    if (kind.gate)
        (kind.skips_unchanged ? compile_gate_if_changed : compile_gate)(&builder, kind.gate);
    readings_expect(readings, projection, update->fed);
}

void update_run(const Update *update, const BoundProgram *program, const Batch *batch) {
    for (const struct Binding *binding = program->bindings; binding < program->bindings + program->count;
         binding++)
        binding->operand->values =
            binding->column == COLUMN_W ? batch->w
            : binding->column == COLUMN_RESIDUALS
                ? batch->residuals
                : batch->traces + (size_t)(binding->column - FIRST_TRACE_COLUMN) * batch->trace_stride;
    update->kernels->run_program(&program->program, batch->count);
}

void update_evaluate(Update *update, float *w, size_t count, float *out) {
    const Program *program = &update->evaluation.program;
    program->instructions[program->count - 1].x.values = out;
    update_run(update, &update->evaluation, &(Batch){count, .w = w});
}

void update_apply(const Update *update, const Batch *batch) {
    for (const BoundProgram *step = update->steps; step < update->steps + update->step_count; step++) {
        update_run(update, step, batch);
        if (step->leaves_changes)
            update_add(update, batch, update->changes);
    }
}
