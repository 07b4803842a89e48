/* Works out the values that differ between cells. They follow from the model and its seeds, so no checkpoint
 * holds them. */
#pragma once

#include "base/slice.h"
#include "model/model.h"

/* The values of some cells of a group, which are worked out when they are first needed. Its user sets the
 * first three members. */
typedef struct {
    const Model *model;
    const Group *group;
    Slice cells;
    Pool pool;
    double **columns;
} CellTable;

/* Each returns a number for every cell, which lasts until the table is freed. */
const double *cell_table_value(CellTable *table, int k);
double *cell_table_evaluate(CellTable *table, const Expr *expr, double time);
/* `i` counts from the first cell of the table. */
double cell_table_evaluate_one(CellTable *table, const Expr *expr, uint32_t i, double time);
void cell_table_free(CellTable *table);

/* For all cells of a group, of an expression that does not change with time. */
const double *cell_column(Pool *pool, const Model *model, const Group *group, const Expr *expr);

/* At the typical values of the group, which depend on no seed. */
double cell_expression_typical(const Group *group, const Expr *expr, double time);
/* Over all its cells, seeds and times. */
Range cell_expression_range(const Group *group, const Expr *expr);

/* The room that the named values of all groups take in a file. */
uint64_t cell_values_bytes(const Model *model);

/* Fails for the first cell that has a value which is not allowed. Call it once the wiring seed is settled. */
bool cell_values_check(const Model *model, Error *error);
