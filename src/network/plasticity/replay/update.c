/* Turns the terms of a formula into programs over the arrays of a batch. */
#include "network/plasticity/replay/update.h"

#include "expr/compiler.h"
#include "expr/multiply_out.h"

static int index_of(const TraceProducts *arrays, const Product *product) {
    int k = 0;
    while (k < arrays->count && !products_equal(&arrays->products[k], product))
        k++;
    return k;
}

/* The different products of one side's traces. */
static TraceProducts update_traces(const Formula *formula, bool is_post) {
    TraceProducts arrays = {0};
    EACH_TERM (term, formula) {
        const Product *product = is_post ? &term->post : &term->pre;
        if (product->count && index_of(&arrays, product) == arrays.count)
            arrays.products[arrays.count++] = *product;
    }
    return arrays;
}

/* The unknowns are w, the presynaptic products, and then the postsynaptic ones. */
static const Expr *tree_of(const Update *update, Pool *pool, const Expr *w) {
    const Expr *sum = expr_number(pool, 0);
    EACH_TERM (term, update->formula) {
        const Expr *product = expr_number(pool, term->coefficient);
        if (term->pre.count)
            product =
                expr_binary(pool, product, OP_MULTIPLY,
                            expr_unknown(pool, 1 + index_of(&update->pre, &term->pre), WITH_STATE, BARE));
        if (term->post.count)
            product =
                expr_binary(pool, product, OP_MULTIPLY,
                            expr_unknown(pool, 1 + update->pre.count + index_of(&update->post, &term->post),
                                         WITH_STATE, BARE));
        sum = expr_binary(pool, sum, OP_ADD, formula_times_weight(pool, update->formula, term, w, product));
    }
    return sum;
}

static BoundProgram compile(const Update *update, Pool *pool, bool applies) {
    static float stand_in; /* for the weights, whose place differs from batch to batch */
    Operand arrays[1 + 2 * MAX_TERMS] = {operand_of(&stand_in)};
    for (int k = 0; k < update->pre.count + update->post.count; k++)
        arrays[1 + k] = operand_of(k < update->pre.count ? update->pre.values[k]
                                                         : update->post.values[k - update->pre.count]);
    Compiler compiler = {pool, arrays};
    compiler_load(&compiler, tree_of(update, pool, expr_unknown(pool, 0, WITH_STATE, BARE)));
    if (applies) {
        compiler_add(&compiler, (Instruction){DO_ADD, 1, 0, *arrays});
        if (isfinite(update->rule->low))
            compiler_add(&compiler,
                         (Instruction){DO_MAX, .x = compiler_constant(&compiler, update->rule->low)});
        if (isfinite(update->rule->high))
            compiler_add(&compiler,
                         (Instruction){DO_MIN, .x = compiler_constant(&compiler, update->rule->high)});
    }
    compiler_assign(&compiler, applies ? *arrays : operand_of(update->changes));
    BoundProgram bound = {compiler_finish(&compiler)};
    bound.weights = NEW(pool, Operand *, 2 * bound.program.count);
    for (Instruction *instruction = bound.program.instructions;
         instruction < bound.program.instructions + bound.program.count; instruction++) {
        if (instruction->x.values == &stand_in)
            bound.weights[bound.count++] = &instruction->x;
        if (instruction->y.values == &stand_in)
            bound.weights[bound.count++] = &instruction->y;
    }
    return bound;
}

void update_create(Update *update, Pool *pool, const Rule *rule, int formula, const Kernels *kernels) {
    enum { ROOM = BATCH_LENGTH + PADDING };
    *update = (Update){rule,
                       &rule->formulas[formula],
                       kernels,
                       update_traces(&rule->formulas[formula], false),
                       update_traces(&rule->formulas[formula], true),
                       .changes = NEW(pool, float, ROOM)};
    for (int k = 0; k < update->pre.count; k++)
        update->pre.values[k] = NEW(pool, float, ROOM);
    for (int k = 0; k < update->post.count; k++)
        update->post.values[k] = NEW(pool, float, ROOM);
    update->evaluation = compile(update, pool, false);
    update->application = compile(update, pool, true);
}

static void run(const Update *update, const BoundProgram *bound, float *w, size_t count) {
    for (size_t i = 0; i < bound->count; i++)
        bound->weights[i]->values = w;
    update->kernels->run_program(&bound->program, count);
}

void update_evaluate(Update *update, float *w, size_t count, float *out) {
    const Program *program = &update->evaluation.program;
    program->instructions[program->count - 1].x.values = out;
    run(update, &update->evaluation, w, count);
}

void update_apply(Update *update, const Batch *batch) {
    if (batch->residuals) {
        update_evaluate(update, batch->w, batch->count, update->changes);
        update_add(update, batch, update->changes);
    } else {
        run(update, &update->application, batch->w, batch->count);
    }
}
