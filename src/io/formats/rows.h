/* The rows of a user's file on their way from its format to whoever wants them: checked, converted and summed
 * up. */
#pragma once

#include "model/data_file.h"
#include "ranks/team.h"

/* A synapse, a spike, a point of a time course, or one value of a pattern. */
typedef struct {
    uint32_t cells[2]; /* pre and post, the one that fired, or the place among all values of patterns */
    double steps;      /* its delay or its time; a whole number, except in a course */
    double value;
} DataRow;

enum { DATA_BATCH = 1 << 16 };

/* Gets up to DATA_BATCH rows at a time, in the file's order. */
typedef void DataSink(void *context, const DataRow *rows, size_t count);

typedef struct {
    ExactSum sum, squares;
    double low, high;
} Scatter;

typedef struct {
    DataFile *file;
    Warnings *warnings;
    Error *error;
    DataSink *sink; /* may be NULL */
    void *context;
    const char *noun; /* for messages: what the format calls a row, and the number of the present one */
    uint64_t place;
    DataRow *batch;
    size_t count;
    Scatter values, times;
    double last_steps;
    struct RowCounts {
        uint64_t off_grid;
        uint64_t untyped, inhibitory,
            negative; /* edges: of no known type; with a sign of -1; with a negative weight too */
    } counts;
    const char *types_path; /* of the table of edge types */
    Share part;             /* of the rows, that is wanted */
    bool takes_part;        /* a format that reads only that part says so */
    char decimal_mark;      /* or 0 */
    uint64_t shape[2];      /* the pre- and postsynaptic cells of a file that is a matrix, and otherwise 0 */
} DataRows;

/* Sets the error, naming the file and the row. Always false. */
bool rows_fail(const DataRows *rows, const char *format, ...) PRINTF_LIKE(2);

/* Warns that what `list` names has no effect, and empties it. `noun` is singular, and `place` is a file. */
void rows_warn_of_unused(const DataRows *rows, const char *noun, Text *list, const char *place);

/* What a number in this unit is multiplied by. The second also notes the unit in the file's description. */
bool rows_time_scale(const DataRows *rows, const char *unit, double *scale);
bool rows_value_scale(const DataRows *rows, const char *unit, double *scale);

/* Fails if only a part is wanted, for a file that cannot be read in parts. */
bool rows_expect_whole(const DataRows *rows);
/* Takes the ids, the time in ms, and the value. What the file lacks is 0. */
bool rows_add(DataRows *rows, const double *ids, double time, double value);
void rows_hand_on(DataRows *rows);
/* Completes the file's description. */
void rows_finish(DataRows *rows);
