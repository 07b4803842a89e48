/* The file RESULT.state/progress.jsonl, through which others can look at a running job. It gains a line of
 * JSON every few seconds, and goes when the job ends. A failure to write it is not worth ending a run for. */
#pragma once

#include "io/store/workspace.h"
#include "sim/simulation.h"

/* Only rank 0's is used. */
typedef struct {
    const Model *model;
    const char *path;
    double started, due; /* of the steps, and of the next look, on clock_seconds() */
    int64_t first_step, last_step;
    double *last_spikes;
} ProgressLog;

/* For rank 0. The first empties the file. */
void progress_log_open(ProgressLog *progress_log, Workspace *workspace, const Model *model);
/* Says what the job is busy with, when that is not taking steps. */
void progress_log_note(const ProgressLog *progress_log, const char *activity);

/* Starting and looking are collective. A look logs the weights, and the rates since the previous look. */
void progress_log_start(ProgressLog *progress_log, const Simulation *simulation);
void progress_log_look(ProgressLog *progress_log, const Simulation *simulation);
