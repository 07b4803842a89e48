/* Reads one column of a table whose rows are cells. */
#include "model/equations/value_files.h"

#include "model/file/sections.h"
#include "reader/csv.h"

#include <string.h>

enum { VALUE, ID, POPULATION, COLUMNS };

#define FAIL_IN_ROW(csv, format, ...)                                                                        \
    FAIL((csv)->lines.error, STATUS_BAD_INPUT, "%s: row %llu: " format, (csv)->lines.path,                   \
         (unsigned long long)(csv)->lines.number, __VA_ARGS__)

Dimensions value_unit_dimensions(Pool *pool, const char *text) {
    const Expr *expr = expr_parse(pool, text, &(Names){.advice = ""}, &(Mistake){0});
    return expr && *dimensions_unit(expr->dimensions).text
               ? (Dimensions){expr->dimensions.volts, expr->dimensions.seconds, expr->dimensions.amperes}
               : BARE;
}

/* Close the table whether or not this succeeds. */
static bool open_table(Reader *reader, const Node *node, Csv *csv, Error *error) {
    static const Field fields[] = {OTHER("file", REQUIRED), OTHER("column", REQUIRED), END_OF_FIELDS};
    const Node *file = field_node(node, "file"), *column = field_node(node, "column");
    *csv = (Csv){0};
    if (!fields_read(reader, node, fields, NULL) ||
        !field_expect(reader, file, NODE_SCALAR, "the path of a file") ||
        !field_expect(reader, column, NODE_SCALAR, "the name of a column"))
        return false;
    if (!reader->summariser)
        return FAIL_AT(reader->error, file, "a stored model lists its values, and names no file for them");
    char *name = pool_format(reader->pool, "%.*s", (int)strcspn(column->text, "(["), column->text);
    for (size_t length = strlen(name); length && name[length - 1] == ' ';)
        name[--length] = '\0';
    for (char *blank = name; (blank = strchr(blank, ' '));)
        *blank = '_';
    const Column columns[COLUMNS] = {{name, true, .has_unit = true},
                                     {"cell id cell_id node_id node_ids neuron", .is_id = true},
                                     {"population"}};
    return csv_open(csv, data_file_path(reader, file),
                    pool_copy(reader->pool, columns, COLUMNS, sizeof *columns), COLUMNS, NULL, error);
}

/* A number's own unit goes before the header's. */
static bool read_number(Csv *csv, double *value, Word *one) {
    const char *unit = "";
    const bool is_read = csv_number(csv, VALUE, value, &unit);
    unit += strspn(unit, " ");
    snprintf(one->text, sizeof one->text, "1 %.40s", *unit ? unit : csv->headings[VALUE].unit.text);
    return is_read;
}

Dimensions value_file_dimensions(Reader *reader, const Node *node) {
    Csv csv;
    Word one = {""};
    Error later = {0};
    if (open_table(reader, node, &csv, &later) && csv_next(&csv))
        read_number(&csv, &(double){0}, &one);
    csv_close(&csv);
    return value_unit_dimensions(reader->pool, one.text);
}

static bool read_row(Csv *csv, const Group *group, uint32_t row, Dimension dimension, double *values) {
    double id = row, value = 0, scale = 1;
    Word one;
    if ((csv->headings[ID].place >= 0 && !csv_number(csv, ID, &id, NULL)) || !read_number(csv, &value, &one))
        return false;
    if (id != rint(id) || id < 0 || id >= group->size)
        return FAIL_IN_ROW(csv, "'%s' has no cell %g, as its %u cells are numbered from 0", group->name, id,
                           group->size);
    if (!isnan(values[(size_t)id]))
        return FAIL_IN_ROW(csv, "cell %g has had a row already; keep one", id);
    if (quantity_parse(one.text, dimension, &scale))
        return FAIL_IN_ROW(csv, "expected %s for '%s'; give its unit in the header, as in tau (ms)",
                           quantity_expected(dimension), csv->headings[VALUE].name.text);
    value = quantity_scaled(value, scale);
    values[(size_t)id] = fabs(value) < 1e-30 ? 0 : value + 0.0; /* as a model file can state it */
    return fabs(value) <= 1e30 || FAIL_IN_ROW(csv, "expected a finite number of at most 1e30, got %g", value);
}

double *value_file_read(Reader *reader, const Group *group, const Node *node, Dimension dimension) {
    Csv csv;
    Error error = {0};
    uint32_t rows = 0;
    double *values = open_table(reader, node, &csv, &error) ? NEW(reader->pool, double, group->size) : NULL;
    for (uint32_t i = 0; values && i < group->size; i++)
        values[i] = NAN;
    const bool has_populations = values && csv.headings[POPULATION].place >= 0;
    while (values && error_none(&error) && csv_next(&csv))
        if (!has_populations || strcmp(csv_cell(&csv, POPULATION), group->name) == 0)
            read_row(&csv, group, rows++, dimension, values);
    if (values && rows < group->size)
        error_set(&error, STATUS_BAD_INPUT, "%s has %u rows%s, but '%s' has %u cells", csv.lines.path, rows,
                  has_populations ? " of this population" : "", group->name, group->size);
    csv_close(&csv);
    if (!error_none(&error))
        tree_error(reader->error, node, "%s", error.message);
    return error_none(reader->error) ? values : NULL;
}
