/* The result file. */
#pragma once

#include "io/record/recorder.h"

enum { RESULT_VERSION = 1 };

/* What poise itself reads back. */
typedef struct {
    Status outcome; /* STATUS_OK, STATUS_RUNAWAY or STATUS_STOPPED */
    int64_t step;
    const char *model_text;
    const char *warnings; /* one to a line; on rank 0 */
    Measured measured;
    double checkpoint_seconds; /* that its job took to write the last; only read */
} Summary;

typedef struct {
    double start, theory, construction, checkpoint_read, checkpoint_write, loop, phases[TIME_PHASES];
    int64_t steps;     /* that these are for */
    double peak_bytes; /* summed over ranks */
} Timings;

typedef struct {
    Summary summary;
    double *cell_rates[MAX_GROUPS];
    const char *cause;                    /* of a runaway */
    const char *theory_json, *check_json; /* on rank 0 */
    const char *sweep_values;             /* NULL outside a sweep */
    size_t sweep_point, sweep_points;
    Timings timings;
} ResultContents;

static inline const char *result_status_name(Status outcome) {
    return outcome == STATUS_OK ? "complete" : outcome == STATUS_RUNAWAY ? "runaway" : "unfinished";
}

/* Collective. Replaces the file at `path` in one step. */
bool result_write(Recorder *recorder, const char *path, const ResultContents *contents, Error *error);

/* Not collective. The caller frees `model` whether or not this succeeds; `summary` lives as long as it does.
 */
bool result_read(const char *path, Model *model, Summary *summary, Error *error);
/* Empty outside a sweep, or if the file cannot be read. */
const char *result_read_sweep_values(const char *path, Pool *pool);
