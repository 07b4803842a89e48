/* Synapses, spikes and time courses in CSV, and in the text files of NEST, BMTK and Auryn. */
#include "io/formats/formats.h"

#include "base/path.h"
#include "reader/csv.h"
#include "reader/spelling.h"

#include <string.h>

enum { FIRST_ID, SECOND_ID, TIME, VALUE, POPULATION, COLUMNS };

#define TIMES "time times t timestamps spike_time"

static const Column columns_of[][COLUMNS] = {
    [DATA_SYNAPSES] = {{"pre source source_node_id", true, true},
                       {"post target target_node_id", true, true},
                       {"delay delays", .has_unit = true},
                       {"weight weights w j syn_weight", .has_unit = true},
                       {"population"}},
    [DATA_SPIKES] = {{"cell cells neuron sender senders node_ids node_id cell_id", true, true},
                     {""},
                     {TIMES, true, .has_unit = true},
                     {""},
                     {"population"}},
    [DATA_COURSE] = {{""},
                     {""},
                     {TIMES, true, .has_unit = true},
                     {"value values rate amplitude current", true, .has_unit = true},
                     {""}}};

/* Auryn's rasters and NEST 2's have no header, and are known by the ends of their names. */
static const char *usual_header(const DataFile *file) {
    const char *suffix = file->kind == DATA_SPIKES ? strrchr(path_name(file->path), '.') : NULL;
    return spelled_as_any(suffix, ".ras")   ? "time(s) cell"
           : spelled_as_any(suffix, ".gdf") ? "sender time(ms)"
                                            : NULL;
}

static bool open_table(Csv *csv, const DataRows *rows, Pool *pool) {
    const DataFile *file = rows->file;
    Column *columns = pool_copy(pool, columns_of[file->kind], COLUMNS, sizeof *columns);
    if (file->old_reading) {
        columns[TIME].has_unit = columns[VALUE].has_unit = false;
        columns[POPULATION].names = "";
    }
    return csv_open(csv, file->path, columns, COLUMNS, usual_header(file), rows->error);
}

/* The population whose rows are wanted, or NULL for all rows. */
static const char *choose_population(const DataRows *rows, Pool *pool) {
    const DataFile *file = rows->file;
    const char *wanted = file->population ? file->population : file->name;
    Csv csv;
    Text others = {0};
    bool found = false;
    for (open_table(&csv, rows, pool); !found && csv_next(&csv);) {
        found = strcmp(csv_cell(&csv, POPULATION), wanted) == 0;
        if (others.count < 500)
            text_add_listed(&others, csv_cell(&csv, POPULATION));
    }
    csv_close(&csv);
    const char *names = text_finish(&others, pool);
    if (!found && file->population)
        error_set(rows->error, STATUS_BAD_INPUT, "%s has no population '%s', but these: %s", file->path,
                  wanted, names);
    else if (!found && strstr(names, "', '"))
        warnings_add(rows->warnings,
                     "'%s' gets the rows of all populations in %s, which are %s; choose one with {path: "
                     "FILE, population: NAME}",
                     wanted, file->path, names);
    return found ? wanted : NULL;
}

static bool scale_of(const DataRows *rows, int column, const char *unit, double *scale) {
    return (column == TIME ? rows_time_scale : rows_value_scale)(rows, unit, scale);
}

/* 0 if each cell must give its own unit. */
static double column_scale(const DataRows *rows, const Heading *heading, int column) {
    const char *name = heading->name.text, *unit = heading->unit.text;
    unit = *unit ? unit : spelled_as_any(name, "j") ? "j" : spelled_as_any(name, "timestamps") ? "ms" : "";
    double scale = 0;
    if (heading->place >= 0 && *unit)
        scale_of(rows, column, unit, &scale);
    return scale;
}

/* A bare delay is in ms, as in SONATA and NEST, and the model says what a bare weight is in. Any other bare
 * number could be a thousand times off. */
static bool guess_scale(const DataRows *rows, const Csv *csv, int column, double *scale) {
    const DataFile *file = rows->file;
    const char *name = csv->headings[column].name.text;
    if (file->kind != DATA_SYNAPSES)
        return rows_fail(rows, "'%s' has no unit; give it in the header, as in %s (%s)", name, name,
                         column == TIME  ? "ms"
                         : file->is_rate ? "Hz"
                                         : "pA");
    if (column == TIME)
        warnings_add(rows->warnings, "the delays in %s have no unit, and are taken to be in ms", file->path);
    *scale = 1;
    return true;
}

static bool read_cell(const DataRows *rows, Csv *csv, int column, double *scale, double *value) {
    const char *unit = "";
    if (!csv_number(csv, column, value, column >= TIME ? &unit : NULL))
        return false;
    double own = 0;
    /* Such a unit holds for the rows after it too. */
    bool known = *unit ? rows_expect_whole(rows) && scale_of(rows, column, unit + strspn(unit, " "), &own)
                       : *scale != 0 || *value == 0 || guess_scale(rows, csv, column, scale);
    *value *= *unit ? own : *scale;
    return known;
}

static void warn_of_ids(const DataRows *rows, const Csv *csv) {
    const DataFile *file = rows->file;
    for (const Heading *id = csv->headings; id <= csv->headings + SECOND_ID && !file->has_first_ids; id++) {
        if (spelled_as_any(id->name.text, "sender senders"))
            warnings_add(
                rows->warnings,
                "the ids in %s are taken to count from 0, but NEST numbers all its nodes from 1; give "
                "{path: FILE, first_id: NUMBER} with the id of the group's first cell",
                file->path);
        else if (*id->unit.text)
            warnings_add(rows->warnings,
                         "the ids in %s are taken to count from 0, whatever (%s) says; else give {path: "
                         "FILE, first_id: NUMBER}",
                         file->path, id->unit.text);
    }
}

static void read_rows(DataRows *rows, Csv *csv, const char *population) {
    rows->place = csv->header_row;
    rows->file->has_times = csv->headings[TIME].place >= 0;
    rows->file->has_values = csv->headings[VALUE].place >= 0;
    rows_warn_of_unused(rows, "column", &csv->unused, rows->file->path);
    warn_of_ids(rows, csv);
    double scales[] = {1, 1, column_scale(rows, &csv->headings[TIME], TIME),
                       column_scale(rows, &csv->headings[VALUE], VALUE)};
    rows->takes_part =
        rows->part.ranks > 1 && error_none(rows->error) && lines_keep_part(&csv->lines, rows->part);
    csv->held_line = rows->takes_part && rows->part.rank > 0 ? NULL : csv->held_line;
    for (bool read = error_none(rows->error); read && csv_next(csv);) {
        if (population && strcmp(csv_cell(csv, POPULATION), population) != 0)
            continue;
        double cells[LENGTH(scales)] = {0};
        rows->place = csv->lines.number;
        for (int c = 0; read && c <= VALUE; c++)
            read = csv->headings[c].place < 0 || read_cell(rows, csv, c, &scales[c], &cells[c]);
        read = read && rows_add(rows, cells, cells[TIME], cells[VALUE]);
    }
    rows->decimal_mark = csv->decimal_mark;
}

void data_from_csv(DataRows *rows, Pool *pool) {
    Csv csv;
    rows->noun = "row";
    bool has_populations = open_table(&csv, rows, pool) && csv.headings[POPULATION].place >= 0;
    if (rows->file->population && !has_populations)
        error_set(rows->error, STATUS_BAD_INPUT,
                  "%s is not SONATA and has no column `population`; leave that key out", rows->file->path);
    if (error_none(rows->error))
        read_rows(rows, &csv, has_populations ? choose_population(rows, pool) : NULL);
    csv_close(&csv);
}
