/* Draws, looks up or evaluates each value for a slice of cells, and checks them all. */
#include "model/cell_values.h"

const double *cell_table_value(CellTable *table, int k) {
    const CellValue *value = &table->group->values.items[k];
    if (value->listed)
        return value->listed + table->cells.first;
    table->columns =
        table->columns ? table->columns : NEW(&table->pool, double *, table->group->values.count);
    if (table->columns[k])
        return table->columns[k];
    if (value->expr)
        return table->columns[k] = cell_table_evaluate(table, value->expr, value->times.low);
    const RandomKey key = value->is_initial
                              ? random_key(table->model->seed, DRAW_VOLTAGE, value->stream)
                              : random_key(table->model->wiring_seed, DRAW_VALUE, value->stream);
    double *column = table->columns[k] = NEW(&table->pool, double, table->cells.count);
    for (uint32_t i = 0; i < table->cells.count; i++) {
        Random random = random_stream(key, table->cells.first + i, 0);
        column[i] = distribution_draw(&value->drawn, &random);
    }
    return column;
}

double cell_table_evaluate_one(CellTable *table, const Expr *expr, uint32_t i, double time) {
    if (expr->operation == OP_UNKNOWN)
        return expr->unknown >= FIRST_VALUE  ? cell_table_value(table, expr->unknown - FIRST_VALUE)[i]
               : expr->unknown == UNKNOWN_ID ? table->cells.first + i
                                             : time;
    double arguments[MAX_ARGUMENTS] = {0};
    for (int k = 0; k < MAX_ARGUMENTS && expr->arguments[k]; k++)
        arguments[k] = cell_table_evaluate_one(table, expr->arguments[k], i, time);
    return expr_apply(expr, arguments);
}

double *cell_table_evaluate(CellTable *table, const Expr *expr, double time) {
    double *column = NEW(&table->pool, double, table->cells.count);
    for (uint32_t i = 0; i < table->cells.count; i++)
        column[i] = cell_table_evaluate_one(table, expr, i, time);
    return column;
}

void cell_table_free(CellTable *table) {
    pool_free(&table->pool);
    table->columns = NULL;
}

const double *cell_column(Pool *pool, const Model *model, const Group *group, const Expr *expr) {
    CellTable table = {model, group, {0, group->size}};
    const double *column = pool_copy(pool, cell_table_evaluate(&table, expr, 0), group->size, sizeof(double));
    cell_table_free(&table);
    return column;
}

double cell_expression_typical(const Group *group, const Expr *expr, double time) {
    Pool pool = {0};
    double *unknowns = NEW(&pool, double, FIRST_VALUE + group->values.count);
    unknowns[UNKNOWN_TIME] = time;
    unknowns[UNKNOWN_ID] = floor(group->size / 2.0);
    for (int k = 0; k < group->values.count; k++)
        unknowns[FIRST_VALUE + k] = group->values.items[k].typical;
    const double typical = expr_value(expr, unknowns);
    pool_free(&pool);
    return typical;
}

Range cell_expression_range(const Group *group, const Expr *expr) {
    Pool pool = {0};
    Range *unknowns = NEW(&pool, Range, FIRST_VALUE + group->values.count);
    unknowns[UNKNOWN_TIME] = (Range){0, INFINITY};
    unknowns[UNKNOWN_ID] = (Range){0, group->size - 1};
    for (int k = 0; k < group->values.count; k++)
        unknowns[FIRST_VALUE + k] = group->values.items[k].range;
    const Range range = expr_range(expr, unknowns);
    pool_free(&pool);
    return range;
}

uint64_t cell_values_bytes(const Model *model) {
    enum { DATASET_BYTES = 2048 };
    uint64_t bytes = 0;
    for (const Group *group = model->groups; group < model->groups + model->group_count; group++)
        for (int k = 0; k < group->values.count; k++)
            bytes += group->values.items[k].name ? sizeof(double) * group->size + DATASET_BYTES : 0;
    return bytes;
}

static bool check_column(CellTable *table, const CellValue *value, const double *column, double time,
                         Error *error) {
    uint32_t i = 0;
    while (i < table->cells.count && column[i] >= value->allowed.low && column[i] <= value->allowed.high)
        i++;
    if (i == table->cells.count)
        return true;
    const bool is_timed = value->expr && value->expr->varies & WITH_TIME,
               is_drawn = !value->expr && !value->listed;
    return FAIL(error, STATUS_BAD_INPUT, "%s: this comes to %s for cell %u of '%s'%s; %s%s", value->place,
                isnan(column[i]) ? "NaN" : pool_format(&table->pool, "%g", column[i]), table->cells.first + i,
                table->group->name, is_timed ? pool_format(&table->pool, " at t = %g ms", time) : "",
                isfinite(column[i])
                    ? value->complaint
                    : "look for a division by 0, or the root or the logarithm of a negative number",
                is_drawn ? ", so cut the distribution with `low` or `high`" : "");
}

/* Every cell at every step would take as long as a run, so a few cells are looked at now and then. */
static bool check_later_times(const Model *model, const Group *group, const CellValue *value, Error *error) {
    enum { CELLS = 8, TIMES = 200 };
    const double steps =
        (double)(model_steps(model, value->times.high) - model_steps(model, value->times.low));
    for (uint64_t turn = 0; turn < CELLS && error_none(error); turn++) {
        CellTable table = {model, group, {(uint32_t)(turn * (group->size - 1) / (CELLS - 1)), 1}};
        for (int k = 1; k <= TIMES && steps > 1; k++) {
            const double time =
                model_time(model, model_steps(model, value->times.low) + (int64_t)((steps - 1) * k / TIMES));
            check_column(&table, value, cell_table_evaluate(&table, value->expr, time), time, error);
        }
        cell_table_free(&table);
    }
    return error_none(error);
}

bool cell_values_check(const Model *model, Error *error) {
    enum { PIECE = 4096 };
    for (const Group *group = model->groups; group < model->groups + model->group_count; group++) {
        const CellValue *values = group->values.items;
        for (uint32_t first = 0; group->values.count && first < group->size && error_none(error);
             first += PIECE) {
            CellTable table = {model, group, {first, LESSER(group->size - first, (uint32_t)PIECE)}};
            for (int k = 0; k < group->values.count && error_none(error); k++)
                check_column(&table, &values[k], cell_table_value(&table, k), values[k].times.low, error);
            cell_table_free(&table);
        }
        for (int k = 0; k < group->values.count; k++)
            if (values[k].expr && values[k].expr->varies & WITH_TIME)
                check_later_times(model, group, &values[k], error);
    }
    return error_none(error);
}
