/* Reads the table of edge types that goes with a file of edges, and the signs in the JSON files that it
 * names. */
#include "io/formats/sonata_reader.h"

#include "base/path.h"
#include "reader/csv.h"
#include "reader/decimal.h"
#include "reader/spelling.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { TYPE_ID = EDGE_PROPERTIES, POPULATION, DYNAMICS, TEMPLATE, FUNCTION, COLUMNS };

static const Column columns[COLUMNS] = {[EDGE_DELAY] = {"delay"},
                                        [EDGE_WEIGHT] = {"syn_weight"},
                                        [EDGE_SYNAPSES] = {"nsyns"},
                                        [EDGE_SIGN] = {"sign"},
                                        [TYPE_ID] = {"edge_type_id", true, true},
                                        [POPULATION] = {"population"},
                                        [DYNAMICS] = {"dynamics_params"},
                                        [TEMPLATE] = {"model_template"},
                                        [FUNCTION] = {"weight_function"}};

typedef struct {
    const DataRows *rows;
    EdgeFiles files;
    Csv csv;
    Text templates, functions, unreadable; /* list what cannot be applied */
    Pool *pool;
} TableReading;

/* NULL if the cell is empty. */
static const char *cell_of(const Csv *csv, int column) {
    const char *cell = csv_cell(csv, column);
    return *cell && !spelled_as_any(cell, "null none nan") ? cell : NULL;
}

/* NaN if the file gives none. */
static double sign_in(TableReading *reading, const char *name) {
    Pool pool = {0};
    const Node *parameters = edge_files_read_dynamics(&reading->files, name, &pool);
    Text unused = {0};
    double sign = NAN;
    if (!parameters)
        text_add_listed(&reading->unreadable, name);
    for (const Node *entry = parameters ? parameters->first : NULL; entry; entry = entry->next) {
        Decimal number = decimal_read(entry->text ? entry->text : "");
        if (strcmp(entry->key, "sign") == 0 && fabs(number.value) == 1 && !reading->rows->file->old_reading)
            sign = number.value;
        else
            text_add_listed(&unused, entry->key);
    }
    rows_warn_of_unused(reading->rows, "parameter", &unused, name);
    pool_free(&pool);
    return sign;
}

static EdgeType read_type(TableReading *reading) {
    Csv *csv = &reading->csv;
    EdgeType type = {0, {NAN, NAN, NAN, NAN}};
    csv_number(csv, TYPE_ID, &type.id, NULL);
    for (int p = 0; p < EDGE_PROPERTIES; p++)
        if (cell_of(csv, p) && !(p == EDGE_SIGN && reading->rows->file->old_reading))
            csv_number(csv, p, &type.properties[p], NULL);
    double sign = cell_of(csv, DYNAMICS) ? sign_in(reading, cell_of(csv, DYNAMICS)) : NAN;
    type.properties[EDGE_SIGN] = isnan(sign) ? type.properties[EDGE_SIGN] : sign;
    if (cell_of(csv, TEMPLATE) &&
        !spelled_as_any(cell_of(csv, TEMPLATE), "static_synapse nest:static_synapse"))
        text_add_listed(&reading->templates, cell_of(csv, TEMPLATE));
    if (cell_of(csv, FUNCTION))
        text_add_listed(&reading->functions, cell_of(csv, FUNCTION));
    return type;
}

/* Whether some row is of this population. If none is, the column means something else. */
static bool names_population(const char *path, const char *population) {
    Csv csv;
    Error ignored = {0};
    bool found = false;
    for (csv_open(&csv, path, columns, COLUMNS, NULL, &ignored); !found && csv_next(&csv);)
        found = strcmp(csv_cell(&csv, POPULATION), population) == 0;
    csv_close(&csv);
    return found;
}

/* The queries say how BMTK chose the edges, and those are in the file. */
static void forget_queries(Text *unused) {
    Text kept = {0};
    char *rest = NULL;
    for (char *name = unused->count ? strtok_r(unused->items, "'", &rest) : NULL; name;
         name = strtok_r(NULL, "'", &rest))
        if (strcmp(name, ", ") != 0 && !spelled_as_any(name, "source_query target_query"))
            text_add_listed(&kept, name);
    free(unused->items);
    *unused = kept;
}

static void warn_of_the_rest(TableReading *reading) {
    const DataRows *rows = reading->rows;
    const char *path = reading->files.edge_types;
    forget_queries(&reading->csv.unused);
    rows_warn_of_unused(rows, "column", &reading->csv.unused, path);
    rows_warn_of_unused(rows, "model_template", &reading->templates, path);
    rows_warn_of_unused(rows, "weight_function", &reading->functions, path);
    if (reading->unreadable.count)
        warnings_add(rows->warnings,
                     "cannot read the dynamics_params %.1000s of %s, which may give a sign; put them beside "
                     "that table, or "
                     "name their folder as synaptic_models_dir in the circuit's configuration",
                     text_finish(&reading->unreadable, reading->pool), path);
}

static int compare_types(const void *a, const void *b) {
    return (((const EdgeType *)a)->id > ((const EdgeType *)b)->id) -
           (((const EdgeType *)a)->id < ((const EdgeType *)b)->id);
}

static void sort_types(const DataRows *rows, const EdgeTypes *table, const char *population) {
    const EdgeType *types = table->types.items;
    if (table->types.count)
        qsort(table->types.items, table->types.count, sizeof *types, compare_types);
    for (size_t i = 1; i < table->types.count; i++) {
        if (types[i].id != types[i - 1].id)
            continue;
        warnings_add(rows->warnings,
                     "%s has several rows for the type %.15g, of which only one counts; mark the right one "
                     "with '%s' in a column `population`",
                     table->path, types[i].id, population);
        return;
    }
}

EdgeTypes edge_types_read(const DataRows *rows, const char *population, Pool *pool) {
    bool old_reading = rows->file->old_reading;
    TableReading reading = {rows, edge_files_find(rows->file->path, !old_reading, pool), .pool = pool};
    EdgeTypes table = {reading.files.edge_types, path_exists(reading.files.edge_types)};
    if (!table.exists)
        return table;
    Csv *csv = &reading.csv;
    bool is_shared = !old_reading && names_population(table.path, population);
    for (csv_open(csv, table.path, columns, COLUMNS, NULL, rows->error);
         error_none(rows->error) && csv_next(csv);) {
        if (is_shared && cell_of(csv, POPULATION) && strcmp(csv_cell(csv, POPULATION), population) != 0)
            continue;
        EdgeType type = read_type(&reading);
        for (int p = 0; p < EDGE_PROPERTIES; p++)
            table.has[p] |= !isnan(type.properties[p]);
        PUSH(table.types, type);
    }
    if (!is_shared && csv->header && csv->headings[POPULATION].place >= 0)
        text_add_listed(&csv->unused, "population");
    warn_of_the_rest(&reading);
    csv_close(csv);
    sort_types(rows, &table, population);
    return table;
}

const EdgeType *edge_types_find(const EdgeTypes *table, double id) {
    return table->types.count ? bsearch(&(EdgeType){id}, table->types.items, table->types.count,
                                        sizeof(EdgeType), compare_types)
                              : NULL;
}
