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

typedef struct ShownPatterns {
    const Model *model;
    const Patterns *patterns;
    const uint32_t *cells; /* of the subset that they go to, or NULL */
    Slice own, places;     /* this rank's cells; and the patterns' columns for those */
    Showing showing;
    int64_t from, until; /* the steps that the values are for */
} ShownPatterns;

CellSignal cell_signal_of_course(Variables *variables, const Model *model, const Group *group,
                                 const Course *course) {
    const Patterns *patterns = course->patterns;
    CellSignal signal = cell_signal_create(
        variables, model, group,
        patterns ? expr_number(variables->pool, 0) : course_expression(course, (int)(group - model->groups)));
    if (!patterns || variables->only_plans)
        return signal;
    const Subset *subset = selection_subset(model, patterns->selection);
    const uint32_t *cells = subset ? subset_cells(variables->pool, model, subset).cells : NULL;
    signal.shown = NEW(variables->pool, ShownPatterns, 1);
    *signal.shown = (ShownPatterns){model,
                                    patterns,
                                    cells,
                                    variables->cells,
                                    slice_among(cells, patterns->width, variables->cells),
                                    showing_first(model, patterns)};
    return signal;
}

static int64_t show_pattern(ShownPatterns *shown, int64_t step, float *values) {
    if (step >= shown->from && step < shown->until)
        return shown->until;
    const Patterns *patterns = shown->patterns;
    const float *pattern = showing_seek(shown->model, patterns, &shown->showing, step);
    for (uint32_t place = shown->places.first; place < shown->places.first + shown->places.count; place++)
        values[(shown->cells ? shown->cells[place] : place) - shown->own.first] =
            (float)(pattern ? pattern[place] * patterns->scale : patterns->between);
    shown->from = step;
    return shown->until = step < shown->showing.start ? shown->showing.start
                          : pattern                   ? shown->showing.stop
                                                      : shown->showing.end;
}

int64_t cell_signal_update(const CellSignal *signal, const Kernels *kernels, double dt, int64_t step) {
    if (signal->shown)
        return show_pattern(signal->shown, step, signal->values);
    if (!signal->program.count)
        return INT64_MAX;
    program_set_time(&signal->program, (double[]){[UNKNOWN_TIME] = grid_time(dt, GREATER(step, 0))});
    kernels->run_program(&signal->program, signal->count);
    return step + 1;
}
