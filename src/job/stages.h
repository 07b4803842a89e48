/* The stages of a job that come before and after its steps. Each has a source file of its own. */
#pragma once

#include "job/job.h"
#include <stdio.h>

/* Deciding between a fresh start, a resumed run and nothing to do. */
typedef enum { START_AFRESH, START_FROM_CHECKPOINT, START_NOTHING } Start;

/* Collective. Takes the lock, and gives every rank the model that is to be run. Removes nothing of use. */
Start job_choose_start(Job *job, const Source *source, int64_t point);

/* Going on from a checkpoint. */

/* Collective. Once the network is built, loads the first of the job's checkpoints that is whole. */
bool job_resume(Job *job);

/* The end of a run: its final checkpoint, its result and its report. */

/* Collective. `runaway` is why the run ended early, or holds no error. */
bool job_finish(Job *job, Error *runaway, FILE *out);
