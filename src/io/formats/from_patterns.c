/* Patterns, as an array or a table with a row for each pattern and a column for each cell; and plain arrays.
 */
#include "io/formats/formats.h"
#include "reader/csv.h"
#include "reader/decimal.h"
#include "reader/npy.h"

static bool fail_for_width(const DataRows *rows, uint64_t width, bool fits_if_turned) {
    const DataFile *file = rows->file;
    return rows_fail(rows, "it has %llu values, but '%s' has %u cells%s", (unsigned long long)width,
                     file->name, file->group_sizes[0], fits_if_turned ? "; transpose the array" : "");
}

static bool add_value(DataRows *rows, double value) {
    return rows->file->rows < UINT32_MAX ? rows_add(rows, NULL, 0, value)
                                         : rows_fail(rows, "this is past the limit of 2^32 values");
}

/* Further axes, as of an image, are joined. An array with one axis is one pattern. */
static void read_array(DataRows *rows) {
    Pool pool = {0};
    NpyArray array;
    const uint32_t width = rows->file->group_sizes[0];
    rows->noun = "pattern";
    if (npy_read(&pool, rows->file->path, &array, rows->error) && array.count) {
        const uint64_t count = array.axis_count > 1 ? array.shape[0] : 1;
        if (array.count != count * width)
            fail_for_width(rows, array.count / count, count == width);
        for (uint64_t i = 0; i < array.count && error_none(rows->error); i++) {
            rows->place = i / width;
            add_value(rows, npy_value(&array, i));
        }
    }
    pool_free(&pool);
}

static bool is_number(const char *cell) {
    const Decimal number = decimal_read(cell);
    return number.end && !*number.end;
}

/* pandas heads the columns of an array with 0, 1, 2 and so on. */
static bool is_header(const Csv *csv, size_t first) {
    bool counts_up = csv->cells.count - first > 2 || first, has_numbers = false;
    for (size_t i = first; i < csv->cells.count; i++) {
        const char *cell = csv->cells.items[i];
        counts_up &=
            is_number(cell) && !decimal_read(cell).mark && decimal_read(cell).value == (double)(i - first);
        has_numbers |= decimal_read(cell).end != NULL;
    }
    return counts_up || !has_numbers;
}

static void read_row(DataRows *rows, Csv *csv, size_t first) {
    if (csv->cells.count - first != rows->file->group_sizes[0])
        fail_for_width(rows, csv->cells.count - first, false);
    for (size_t i = first; i < csv->cells.count && error_none(rows->error); i++) {
        const Decimal number = decimal_read(csv->cells.items[i]);
        if (!number.end || *number.end ||
            (number.mark && csv->decimal_mark && number.mark != csv->decimal_mark))
            rows_fail(rows, "expected a plain number for cell %zu, got '%.80s'", i - first,
                      csv->cells.items[i]);
        else
            add_value(rows, number.value);
        csv->decimal_mark = (char)(number.mark ? number.mark : csv->decimal_mark);
    }
}

/* The rows have labels if the header's first cell is empty, or if they start with a word. */
static void read_table(DataRows *rows) {
    Csv csv = {0};
    bool has_labels = false;
    rows->noun = "row";
    lines_open(&csv.lines, rows->file->path, rows->error);
    for (bool is_first = true; error_none(rows->error) && csv_next_unnamed(&csv); is_first = false) {
        rows->place = csv.lines.number;
        const char *label = csv.cells.count ? csv.cells.items[0] : "";
        const bool is_longer = csv.cells.count == rows->file->group_sizes[0] + (size_t)1;
        has_labels |= is_longer && !is_number(label);
        if (!is_first || !is_header(&csv, has_labels))
            read_row(rows, &csv, has_labels && csv.cells.count);
        else if (!has_labels && is_number(label))
            warnings_add(rows->warnings,
                         "the first row of %s counts 0, 1, 2 and so on, and is taken for a header; if it is "
                         "a pattern, put a header above it",
                         rows->file->path);
    }
    csv_close(&csv);
}

void data_from_patterns(DataRows *rows) {
    if (h5_is_hdf5(rows->file->path))
        error_set(rows->error, STATUS_BAD_INPUT, "%s is an HDF5 file; patterns are an .npy or a CSV file",
                  rows->file->path);
    else
        (npy_is_array(rows->file->path) ? read_array : read_table)(rows);
    rows->file->has_values = true;
}

void data_from_values(DataRows *rows) {
    Pool pool = {0};
    NpyArray array;
    rows->noun = "value";
    if (npy_read(&pool, rows->file->path, &array, rows->error))
        for (rows->place = 0; rows->place < array.count && error_none(rows->error); rows->place++)
            add_value(rows, npy_value(&array, rows->place));
    pool_free(&pool);
}
