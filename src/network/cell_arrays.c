/* Works out in float64 what depends on the cell alone, and leaves the rest to a program. */
#include "network/cell_arrays.h"

void cell_arrays_fill(CellArrays *arrays, float *values, const Expr *expr) {
    if (arrays->variables->only_plans)
        return;
    const double *column = cell_table_evaluate(&arrays->table, expr, 0);
    for (uint32_t i = 0; i < arrays->table.cells.count; i++)
        values[i] = fabs(column[i]) < FLUSHED_BELOW ? 0 : (float)column[i];
}

float *cell_arrays_add(void *context, const Expr *expr) {
    CellArrays *arrays = context;
    float *values = variables_add(arrays->variables, (Variable){NULL, PER_CELL, ELEMENT_F32});
    cell_arrays_fill(arrays, values, expr);
    return values;
}

CellSignal cell_signal_create(Variables *variables, const Model *model, const Group *group,
                              const Expr *expr) {
    CellArrays arrays = cell_arrays_of(variables, model, group);
    CellSignal signal = {
        cell_arrays_add(&arrays, expr->varies & WITH_TIME ? expr_number(variables->pool, 0) : expr),
        .count = variables->cells.count};
    if (expr->varies & WITH_TIME) {
        Compiler compiler = {variables->pool, NULL, cell_arrays_add, &arrays};
        compiler_load(&compiler, expr);
        compiler_assign(&compiler, operand_of(signal.values));
        signal.program = compiler_finish(&compiler);
    }
    cell_table_free(&arrays.table);
    return signal;
}

void cell_signal_update(const CellSignal *signal, const Kernels *kernels, double dt, int64_t step) {
    if (!signal->program.count)
        return;
    program_set_time(&signal->program, (double[]){[UNKNOWN_TIME] = grid_time(dt, GREATER(step, 0))});
    kernels->run_program(&signal->program, signal->count);
}
