/* Writing a job's checkpoints and results. All of these are collective. */
#pragma once

#include "job/job.h"

/* A checkpoint, and then an unfinished result that reaches as far. */
bool job_checkpoint(Job *job);
/* An unfinished result, without a new checkpoint. */
bool job_publish(Job *job);

bool job_write_checkpoint(Job *job, EntryKind kind);
/* What a result would now hold, marked as unfinished. */
ResultContents job_measure(Job *job, Pool *pool);
/* Returns the comparison with theory, for reading, on rank 0. */
const char *job_write_result(Job *job, const char *path, ResultContents *contents, Pool *pool);

/* `as_base` is as for journal_list_state. */
void job_list_state(Job *job, State *state, int64_t as_base);
