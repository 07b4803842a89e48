/* Synapses in a MatrixMarket file. Auryn writes one with a row for each presynaptic cell. */
#include "io/formats/formats.h"

#include "reader/decimal.h"
#include "reader/lines.h"

#include <string.h>

#define BANNER "%%MatrixMarket"

typedef struct {
    bool is_dense, is_pattern, is_auryns;
    double mirror; /* what an entry is multiplied by across the diagonal, or 0 if it is not repeated there */
    bool has_size;
    uint64_t size[2], expected, entries;
    uint64_t next[2]; /* the row and column of a dense matrix's next entry */
    int pre_axis;     /* 0 if rows are presynaptic */
} Market;

static bool is_banner(const char *line) {
    return line && strncasecmp(line, BANNER, strlen(BANNER)) == 0;
}

static Market read_banner(const DataRows *rows, const char *line) {
    if (strcasestr(line, "complex") || !strcasestr(line, " matrix "))
        rows_fail(rows, "expected a matrix of real numbers");
    rows->file->has_values = !strcasestr(line, "pattern");
    return (Market){.is_dense = strcasestr(line, "array"),
                    .is_pattern = !rows->file->has_values,
                    .mirror = strcasestr(line, "skew")
                                  ? -1
                                  : strcasestr(line, "symmetric") || strcasestr(line, "hermitian")};
}

/* Returns how many numbers the line has. Only the first three are kept. */
static int read_numbers(const DataRows *rows, const char *line, double *numbers) {
    int count = 0;
    for (const char *at = line; *(at += strspn(at, " \t")); count++) {
        Decimal number = decimal_read(at);
        if (!number.end || number.mark == ',' || !strchr(" \t", *number.end)) {
            rows_fail(rows, "expected numbers with spaces between them, got '%.80s'", line);
            return 0;
        }
        if (count < 3)
            numbers[count] = number.value;
        at = number.end;
    }
    return count;
}

/* Only Auryn says which way round its matrix is. Another one's shape may tell. */
static void take_size(DataRows *rows, Market *market, const double *numbers, int count) {
    const DataFile *file = rows->file;
    for (int i = 0; i < count; i++)
        count = count == 3 - market->is_dense && numbers[i] >= 0 && numbers[i] < 1e15 ? count : 0;
    if (!count || (market->mirror != 0 && numbers[0] != numbers[1])) {
        rows_fail(rows, "expected the matrix's numbers of rows, columns%s",
                  market->is_dense ? "" : " and entries");
        return;
    }
    uint64_t height = market->size[0] = (uint64_t)numbers[0], width = market->size[1] = (uint64_t)numbers[1];
    market->has_size = true;
    market->next[0] = market->mirror < 0;
    market->expected = !market->is_dense     ? (uint64_t)numbers[2]
                       : market->mirror == 0 ? height * width
                                             : height * (market->mirror < 0 ? height - 1 : height + 1) / 2;
    bool fits = height == file->group_sizes[0] && width == file->group_sizes[1],
         fits_turned = height == file->group_sizes[1] && width == file->group_sizes[0];
    market->pre_axis = !market->is_auryns && fits_turned && !fits;
    rows->shape[0] = market->size[market->pre_axis];
    rows->shape[1] = market->size[!market->pre_axis];
    if (!market->is_auryns && market->mirror == 0 && fits == fits_turned)
        warnings_add(rows->warnings,
                     "the rows of %s are taken for the presynaptic cells, as Auryn has them; if they are the "
                     "postsynaptic ones, transpose it",
                     file->path);
}

/* `place` counts from 0. */
static void add_synapse(DataRows *rows, const Market *market, const double *place, double weight) {
    const uint64_t *first_ids = rows->file->first_ids;
    rows_add(rows,
             (double[]){place[market->pre_axis] + (double)first_ids[0],
                        place[!market->pre_axis] + (double)first_ids[1]},
             0, weight);
}

static void take_entry(DataRows *rows, Market *market, const double *numbers, int count) {
    int needed = market->is_dense ? 1 : 3 - market->is_pattern;
    double place[] = {numbers[0] - 1, numbers[1] - 1}, weight = market->is_pattern ? 0 : numbers[needed - 1];
    if (count < needed) {
        rows_fail(rows, "expected %d numbers, got %d", needed, count);
        return;
    }
    if (count > needed && !market->entries)
        warnings_add(rows->warnings, "the numbers after the weight in each row of %s have no effect",
                     rows->file->path);
    market->entries++;
    if (market->is_dense) {
        place[0] = (double)market->next[0];
        place[1] = (double)market->next[1];
        if (++market->next[0] == market->size[0]) {
            market->next[1]++;
            market->next[0] = market->mirror == 0 ? 0 : market->next[1] + (market->mirror < 0);
        }
    }
    if (market->is_dense && weight == 0)
        return;
    add_synapse(rows, market, place, weight);
    if (market->mirror != 0 && place[0] != place[1])
        add_synapse(rows, market, (double[]){place[1], place[0]}, market->mirror * weight);
}

static void check_count(const DataRows *rows, const Market *market) {
    if (!market->has_size || market->entries != market->expected)
        rows_fail(rows, "the matrix ends after %llu entries, but its size line announces %llu",
                  (unsigned long long)market->entries, (unsigned long long)market->expected);
}

/* Files that were joined end to end, as those of Auryn's ranks must be, repeat the banner and the size. */
static void read_matrices(DataRows *rows, Lines *lines, const char *line) {
    Market market = {.has_size = true};
    for (; line; line = lines_next(lines)) {
        double numbers[3] = {0};
        rows->place = lines->number;
        if (is_banner(line)) {
            check_count(rows, &market);
            market = read_banner(rows, line);
        }
        market.is_auryns |= *line == '%' && strstr(line, "Auryn");
        int count = *line == '%' ? 0 : read_numbers(rows, line, numbers);
        if (count)
            (market.has_size ? take_entry : take_size)(rows, &market, numbers, count);
    }
    check_count(rows, &market);
}

bool data_from_matrix_market(DataRows *rows) {
    if (rows->file->kind != DATA_SYNAPSES)
        return false;
    Lines lines;
    const char *first = lines_open(&lines, rows->file->path, rows->error) ? lines_next(&lines) : NULL;
    bool is_market = is_banner(first);
    rows->noun = "row";
    rows->file->has_times = false;
    if (is_market && rows->file->has_first_ids)
        warnings_add(rows->warnings, "first_id has no effect on %s, as MatrixMarket always counts from 1",
                     rows->file->path);
    if (is_market)
        read_matrices(rows, &lines, first);
    lines_close(&lines);
    return is_market;
}
