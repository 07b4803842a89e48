/* A table of numbers under a header, as spreadsheets and scripts save it. */
#pragma once

#include "reader/lines.h"

enum { MAX_COLUMNS = 9 };

typedef struct {
    const char *names; /* separated by spaces, the usual one first */
    bool required, is_id;
    bool has_unit; /* which may be part of its name, as in time_ms */
} Column;

typedef struct {
    int place; /* -1 if the file lacks the column */
    Word name, unit;
} Heading;

typedef struct {
    Lines lines;
    const Column *columns;
    int column_count;
    Heading headings[MAX_COLUMNS];
    uint64_t header_row;
    Text unused; /* lists the columns that were not asked for */
    char *header, *held_line;
    size_t width;
    char separator, decimal_mark;
    bool has_row_names;
    VECTOR(char *) cells;
} Csv;

/* Finds the header. A file without one is taken to have `usual_header`, unless that is NULL. Close the table
 * whether or not this succeeds. */
bool csv_open(Csv *csv, const char *path, const Column *columns, int column_count, const char *usual_header,
              Error *error);
/* Moves to the next row that holds anything. False at the end, or on failure. */
bool csv_next(Csv *csv);
/* For a table whose columns have no names. Moves to its next row that holds anything, and splits it. */
bool csv_next_unnamed(Csv *csv);
/* Empty for a column that the file lacks. */
const char *csv_cell(const Csv *csv, int column);
/* `unit` gets what follows the number in its cell. Without it, nothing may follow. */
bool csv_number(Csv *csv, int column, double *value, const char **unit);
void csv_close(Csv *csv);
