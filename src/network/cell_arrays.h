/* Arrays of a slice of cells that expressions fill, before a run or in each step of it. */
#pragma once

#include "expr/compiler.h"
#include "kernels/kernels.h"
#include "model/cell_values.h"
#include "model/patterns/showings.h"
#include "network/variables.h"

/* Free its table once all arrays are made. */
typedef struct {
    Variables *variables; /* which get the arrays */
    CellTable table;
} CellArrays;

static inline CellArrays cell_arrays_of(Variables *variables, const Model *model, const Group *group) {
    return (CellArrays){variables, {model, group, variables->cells}};
}

/* Of an expression that changes with the cell at most. Where the variables are only planned, both do nothing
 * more than add a row. */
float *cell_arrays_add(void *arrays, const Expr *expr);
void cell_arrays_fill(CellArrays *arrays, float *values, const Expr *expr);

/* A value for each cell that may change with time. */
typedef struct {
    float *values;
    Program program; /* empty if it does not */
    uint32_t count;
    struct ShownPatterns *shown; /* in place of a program, or NULL */
} CellSignal;

CellSignal cell_signal_create(Variables *variables, const Model *model, const Group *group, const Expr *expr);
/* For a course that differs between the cells of a group. */
CellSignal cell_signal_of_course(Variables *variables, const Model *model, const Group *group,
                                 const Course *course);
/* Sets the values of the step after `step`. Returns the next step at which they may differ. */
int64_t cell_signal_update(const CellSignal *signal, const Kernels *kernels, double dt, int64_t step);
