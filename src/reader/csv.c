/* Finds a table's header and its separator, and splits its rows. */
#include "reader/csv.h"

#include "reader/decimal.h"
#include "reader/spelling.h"
#include "reader/units.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define SEPARATORS "\t;,| " /* the last stands for any run of blanks */
#define FAIL_IN_ROW(csv, row, format, ...)                                                                   \
    FAIL((csv)->lines.error, STATUS_BAD_INPUT, "%s: row %llu: " format, (csv)->lines.path,                   \
         (unsigned long long)(row), __VA_ARGS__)

enum { MAX_ROWS_ABOVE_DATA = 1000 };

static bool is_padding(char letter, char separator) {
    return letter == ' ' || (letter == '\t' && separator != '\t');
}

static char *skip_padding(char *at, char separator) {
    while (is_padding(*at, separator))
        at++;
    return at;
}

/* Between blanks, a unit in brackets belongs to the name before it. */
static char *end_of_cell(char *at, char separator) {
    while (*at &&
           (separator == ' ' ? !is_padding(*at, ' ') || at[1] == '(' || at[1] == '[' : *at != separator))
        at++;
    return at;
}

static void split(Csv *csv, char *line, char separator) {
    csv->cells.count = 0;
    for (bool more = true; more;) {
        char *cell = skip_padding(line, separator), *closing = *cell == '"' ? strchr(cell + 1, '"') : NULL;
        while (closing && closing[1] == '"')
            closing = strchr(closing + 2, '"');
        line = end_of_cell(closing ? closing : cell, separator);
        more = *line++;
        char *end = closing ? closing : line - 1;
        for (cell = skip_padding(cell + (closing != NULL), separator);
             end > cell && is_padding(end[-1], separator);)
            end--;
        *end = '\0';
        PUSH(csv->cells, cell);
    }
    while (csv->cells.count && !*csv->cells.items[csv->cells.count - 1])
        csv->cells.count--;
}

static Heading heading_of(const char *cell, int place) {
    Heading heading = {place};
    size_t length = strcspn(cell, "([");
    if (cell[length])
        snprintf(heading.unit.text, sizeof heading.unit.text, "%.*s", (int)strcspn(cell + length + 1, ")]"),
                 cell + length + 1);
    while (length && cell[length - 1] == ' ')
        length--;
    snprintf(heading.name.text, sizeof heading.name.text, "%.*s", (int)length, cell);
    for (char *blank = heading.name.text; (blank = strchr(blank, ' '));)
        *blank = '_';
    return heading;
}

/* The number of the column that a heading names, or the number of columns if it names none. */
static int column_named(const Csv *csv, const Heading *heading) {
    int c = 0;
    while (c < csv->column_count && !spelled_as_any(heading->name.text, csv->columns[c].names))
        c++;
    return c;
}

/* Reads time_ms, time_in_ms or time/ms as time (ms), if a column with a unit has that name. */
static Heading split_off_unit(const Csv *csv, Heading heading) {
    const char *name = heading.name.text;
    for (const char *mark = name; !*heading.unit.text && (mark = strpbrk(mark, "_/")); mark++) {
        Heading parted = {heading.place};
        const char *unit = mark + strspn(mark, "_/");
        unit += strncmp(unit, "in_", 3) == 0 ? 3 : 0;
        snprintf(parted.name.text, sizeof parted.name.text, "%.*s", (int)(mark - name), name);
        snprintf(parted.unit.text, sizeof parted.unit.text, "%s", unit);
        int c = column_named(csv, &parted);
        if (c < csv->column_count && csv->columns[c].has_unit && *unit && *unit != '1' &&
            !unit_parse(unit, false, &(Unit){0}))
            return parted;
    }
    return heading;
}

static void list_unused(Csv *csv) {
    csv->unused.count = 0;
    for (size_t i = 0; i < csv->cells.count; i++) {
        const char *cell = csv->cells.items[i];
        bool is_used = !*cell || spelled_as_any(heading_of(cell, 0).name.text, "Unnamed:_0 index");
        for (int c = 0; c < csv->column_count; c++)
            is_used |= csv->headings[c].place == (int)i;
        if (!is_used)
            text_add_listed(&csv->unused, cell);
    }
}

/* Takes the cells for the header if they name all that is required. A plain name comes before one with a unit
 * in it. */
static bool take_header(Csv *csv, const char *line, char separator) {
    Heading headings[MAX_COLUMNS + 1];
    Word twice = {""};
    for (size_t c = 0; c < LENGTH(headings); c++)
        headings[c] = (Heading){-1};
    for (size_t i = 0; i < csv->cells.count; i++) {
        Heading heading = heading_of(csv->cells.items[i], (int)i);
        int c = column_named(csv, &heading);
        if (c < csv->column_count && headings[c].place >= 0)
            twice = heading.name;
        else
            headings[c] = heading;
    }
    for (size_t i = 0; i < csv->cells.count; i++) {
        Heading heading = split_off_unit(csv, heading_of(csv->cells.items[i], (int)i));
        if (headings[column_named(csv, &heading)].place < 0)
            headings[column_named(csv, &heading)] = heading;
    }
    for (int c = 0; c < csv->column_count; c++)
        if (csv->columns[c].required && headings[c].place < 0)
            return false;
    if (*twice.text && separator != ' ')
        return FAIL_IN_ROW(csv, csv->lines.number,
                           "the column '%s' means the same as an earlier one; keep one", twice.text);
    memcpy(csv->headings, headings, (size_t)csv->column_count * sizeof *headings);
    free(csv->header);
    csv->header = strdup(line);
    csv->header_row = csv->lines.number;
    csv->width = csv->cells.count;
    csv->separator = separator;
    list_unused(csv);
    return true;
}

static bool is_header(Csv *csv, const char *line) {
    bool found = false;
    for (const char *separator = SEPARATORS; *separator && !found; separator++) {
        if (!strchr(line, *separator) &&
            strpbrk(line, "\t;,|")) /* or its first name would pass for all of it */
            continue;
        char *copy = strdup(line + strspn(line, "#%"));
        split(csv, copy, *separator);
        found = take_header(csv, line, *separator);
        free(copy);
    }
    return found;
}

/* A spreadsheet writes a failed formula as #N/A, #DIV/0!, #NAME? and the like, in its own language. */
static bool is_spreadsheet_error(const char *line) {
    size_t length = strcspn(line, SEPARATORS);
    return strchr("!?", line[length - 1]) || strncmp(line, "#N/", 3) == 0 ||
           (length == 3 && strncmp(line, "#NV", 3) == 0);
}

static bool is_comment(const char *line) {
    return (*line == '#' && !is_spreadsheet_error(line)) || *line == '%';
}

static bool holds_nothing(const char *line) {
    return is_comment(line) || !line[strspn(line, SEPARATORS "\"\32")];
}

/* NumPy writes the header as it is given, whatever separates the numbers. R leaves its row names out of it.
 */
static bool is_first_row(Csv *csv, const char *line) {
    char separator = csv->separator;
    for (const char *other = SEPARATORS; *other && !strchr(line, separator); other++)
        separator = *other;
    char *copy = strdup(line);
    split(csv, copy, separator);
    csv->has_row_names = *line == '"' && csv->cells.count == csv->width + 1;
    bool has_numbers = true;
    for (int c = 0; c < csv->column_count; c++)
        has_numbers &= !csv->columns[c].required || decimal_read(csv_cell(csv, c)).end;
    csv->separator = (char)(has_numbers ? separator : csv->separator);
    free(copy);
    return has_numbers;
}

static bool fail_for_header(const Csv *csv) {
    Text names = {0};
    for (const Column *column = csv->columns; column < csv->columns + csv->column_count; column++)
        if (column->required)
            text_add(&names, "%s'%.*s'", names.count ? " and " : "", (int)strcspn(column->names, " "),
                     column->names);
    error_set(csv->lines.error, STATUS_BAD_INPUT,
              "%s: no header names the columns %s; add a row that does above the numbers, with units in "
              "brackets, as in time (ms)",
              csv->lines.path, names.items);
    free(names.items);
    return false;
}

static bool fail_for_number(const Csv *csv, uint64_t row, int column, const char *cell) {
    bool is_name = csv->columns[column].is_id && isalpha((unsigned char)*cell);
    return FAIL_IN_ROW(
        csv, row, "expected a number for '%s', got '%.80s'%s", csv->headings[column].name.text, cell,
        is_name ? "; cells have numbers and no names, so list each group's names once, and replace "
                  "each by its place in that list, from 0, as with column.map(names.index) in pandas"
                : "");
}

/* For a line between the header and the first numbers. */
static void explain_odd_row(Csv *csv, const char *line, uint64_t row) {
    char *copy = strdup(line);
    split(csv, copy, csv->separator);
    for (int c = 0; !csv->held_line && csv->cells.count == csv->width && c < csv->column_count; c++)
        if (csv->columns[c].required && !decimal_read(csv_cell(csv, c)).end)
            fail_for_number(csv, row, c, csv_cell(csv, c));
    free(copy);
    (void)FAIL_IN_ROW(csv, row, "expected numbers under the header in row %llu",
                      (unsigned long long)csv->header_row);
}

/* A title may hold the columns' names too, so the header is the last such line above the numbers. */
bool csv_open(Csv *csv, const char *path, const Column *columns, int column_count, const char *usual_header,
              Error *error) {
    *csv = (Csv){.columns = columns, .column_count = column_count};
    uint64_t odd_row = 0;
    char *odd_line = NULL;
    if (lines_open(&csv->lines, path, error) && usual_header)
        is_header(csv, usual_header);
    for (char *line; !csv->held_line &&
                     csv->lines.number < MAX_ROWS_ABOVE_DATA + (csv->header ? UINT32_MAX : 0) &&
                     (line = lines_next(&csv->lines));) {
        if (is_header(csv, line))
            odd_row = 0;
        else if (!csv->header || holds_nothing(line))
            continue;
        else if (is_first_row(csv, line))
            csv->held_line = line;
        else if (!odd_row) {
            odd_row = csv->lines.number;
            free(odd_line);
            odd_line = strdup(line);
        }
    }
    if (odd_row)
        explain_odd_row(csv, odd_line, odd_row);
    free(odd_line);
    return csv->header ? error_none(error) : fail_for_header(csv);
}

bool csv_next(Csv *csv) {
    char *line = csv->held_line ? csv->held_line : lines_next(&csv->lines);
    csv->held_line = NULL;
    /* Files that were joined end to end repeat their header. */
    while (line && !(*line >= '0' && *line <= '9') && (holds_nothing(line) || strcmp(line, csv->header) == 0))
        line = lines_next(&csv->lines);
    if (!line)
        return false;
    split(csv, line, csv->separator);
    if (csv->separator == ' ' ? csv->cells.count == csv->width + csv->has_row_names
                              : csv->cells.count <= csv->width + csv->has_row_names)
        return true;
    return FAIL_IN_ROW(
        csv, csv->lines.number, "it has %zu cells, but the header has %zu%s", csv->cells.count, csv->width,
        csv->separator == ',' ? "; if there are decimal commas, separate the cells with semicolons" : "");
}

bool csv_next_unnamed(Csv *csv) {
    char *line = lines_next(&csv->lines);
    while (line && holds_nothing(line))
        line = lines_next(&csv->lines);
    if (!line)
        return false;
    for (const char *other = SEPARATORS; !csv->separator; other++)
        csv->separator = (char)(strchr(line, *other) || *other == ' ' ? *other : 0);
    split(csv, line, csv->separator);
    return true;
}

const char *csv_cell(const Csv *csv, int column) {
    size_t place = (size_t)csv->headings[column].place + csv->has_row_names;
    return csv->headings[column].place >= 0 && place < csv->cells.count ? csv->cells.items[place] : "";
}

bool csv_number(Csv *csv, int column, double *value, const char **unit) {
    const char *cell = csv_cell(csv, column);
    Decimal number = decimal_read(cell);
    if (!number.end || (*number.end && (!unit || *number.end == '.' || *number.end == ',')))
        return fail_for_number(csv, csv->lines.number, column, cell);
    bool may_be_thousands =
        number.looks_grouped && (csv->columns[column].is_id ? number.mark == ',' || csv->separator == ';'
                                                            : number.mark == csv->separator);
    if (may_be_thousands || (number.mark && csv->decimal_mark && number.mark != csv->decimal_mark))
        return FAIL_IN_ROW(csv, csv->lines.number,
                           "the '%c' in '%.80s' may part thousands or decimals; save the file with decimal "
                           "points and no other marks",
                           number.mark, cell);
    csv->decimal_mark = (char)(number.mark ? number.mark : csv->decimal_mark);
    *value = number.value;
    if (unit)
        *unit = number.end;
    return true;
}

void csv_close(Csv *csv) {
    lines_close(&csv->lines);
    free(csv->header);
    free(csv->cells.items);
    free(csv->unused.items);
}
