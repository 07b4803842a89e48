/* An Euler-Maruyama step, then the kicks, `after_step` and the test for a spike; and the reset apart. */
#include "network/cells/cell_programs.h"

static void add(Compiler *compiler, Opcode opcode, Operand x, Operand y) {
    compiler_add(compiler, (Instruction){opcode, 1, 0, x, y});
}

static bool is_still_needed(const CellEquations *cell, const bool *is_done, int k) {
    for (int other = 0; other < cell->variable_count; other++)
        if (other != k && !is_done[other] && cell->variables[other].derivative &&
            expr_uses(cell->variables[other].derivative, FIRST_VARIABLE + k))
            return true;
    return false;
}

/* The next one is a variable that no other derivative still needs, if there is one. -1 when all are done. */
static int choose_variable(const CellEquations *cell, const bool *is_done) {
    int chosen = -1;
    for (int k = 0; k < cell->variable_count; k++)
        if (!is_done[k] && (chosen < 0 || !is_still_needed(cell, is_done, k)))
            chosen = k;
    return chosen;
}

/* The change is summed first, so that its small parts are not each rounded to the size of the variable. */
static void load_change(Compiler *compiler, const CellOperands *operands, const WrittenCells *cells, int k) {
    const Expr *derivative = operands->neuron->equations->variables[k].derivative;
    compiler_load(compiler, derivative ? expr_scaled(operands->pool, operands->model->dt, derivative)
                                       : expr_number(operands->pool, 0));
    if (k == VARIABLE_V && cells->kicks)
        add(compiler, DO_ADD, (Operand){cells->kicks, WRITTEN_BLOCK - 1}, (Operand){0});
}

static void apply_change(Compiler *compiler, const CellOperands *operands, int k) {
    const bool is_held = operands->neuron->equations->variables[k].is_held;
    compiler_increase(compiler, operands->unknowns[FIRST_VARIABLE + k],
                      operand_of(is_held ? operands->rest : NULL));
}

/* All derivatives are taken at the old values, so a change waits aside while another needs the old. */
static void add_derivatives(Compiler *compiler, const CellOperands *operands, const WrittenCells *cells) {
    const CellEquations *cell = operands->neuron->equations;
    bool is_done[MAX_CELL_VARIABLES];
    Operand aside[MAX_CELL_VARIABLES] = {0};
    for (int k = 0; k < cell->variable_count; k++)
        is_done[k] = !cell->variables[k].derivative && !(k == VARIABLE_V && cells->kicks);
    for (int k; (k = choose_variable(cell, is_done)) >= 0; is_done[k] = true) {
        load_change(compiler, operands, cells, k);
        if (is_still_needed(cell, is_done, k))
            add(compiler, DO_STORE, aside[k] = compiler_new_tile(compiler), (Operand){0});
        else
            apply_change(compiler, operands, k);
    }
    for (int k = cell->variable_count; k-- > 0;) {
        if (!aside[k].values)
            continue;
        add(compiler, DO_LOAD, aside[k], (Operand){0});
        apply_change(compiler, operands, k);
    }
}

/* They leave out the cells where `unless` is not 0, if it has values. */
static void add_statements(Compiler *compiler, const CellOperands *operands, Statements statements,
                           Operand unless) {
    for (size_t i = 0; i < statements.count; i++) {
        const Statement *statement = &statements.items[i];
        compiler_load(compiler, statement->value);
        if (unless.values)
            add(compiler, DO_UNLESS, unless, operands->unknowns[statement->unknown]);
        compiler_assign(compiler, operands->unknowns[statement->unknown]);
    }
}

static Program compile_step(const CellOperands *operands, const WrittenCells *cells) {
    const CellEquations *cell = operands->neuron->equations;
    Compiler compiler = {operands->pool, operands->unknowns, cell_arrays_add, operands->arrays};
    add_derivatives(&compiler, operands, cells);
    add_statements(&compiler, operands, cell->after_step, (Operand){0});
    if (cell->spike) {
        compiler_load(&compiler, cell->spike);
        if (operands->rest)
            add(&compiler, DO_COUNT_DOWN, operand_of(operands->rest), (Operand){0});
        add(&compiler, DO_LIST, (Operand){0}, (Operand){0});
    }
    return compiler_finish(&compiler);
}

static Program compile_reset(const CellOperands *operands, const WrittenCells *cells) {
    Pool *pool = operands->pool;
    Compiler compiler = {pool, operands->unknowns, cell_arrays_add, operands->arrays};
    const Operand is_quiet = {cells->is_quiet};
    add_statements(&compiler, operands, operands->neuron->equations->reset, is_quiet);
    if (operands->rest) {
        const Expr *steps =
            expr_scaled(pool, 1 / operands->model->dt,
                        neuron_expression(pool, operands->neuron, offsetof(Neuron, refractory)));
        compiler_load(
            &compiler,
            expr_make(pool, OP_FLOOR, expr_binary(pool, steps, OP_ADD, expr_number(pool, 0.5)), NULL, NULL));
        add(&compiler, DO_UNLESS, is_quiet, operand_of(operands->rest));
        add(&compiler, DO_STORE, operand_of(operands->rest), (Operand){0});
    }
    return compiler_finish(&compiler);
}

void cell_programs_compile(const CellOperands *operands, WrittenCells *cells) {
    cells->step = compile_step(operands, cells);
    cells->reset = compile_reset(operands, cells);
}
