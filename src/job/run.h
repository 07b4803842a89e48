/* One job, from its model to its result. */
#pragma once

#include "job/job.h"

#include <stdio.h>

/* Collective. `point` is -1 outside a sweep. Returns whether it simulated anything, also on failure. */
bool job_run(const Team *team, const Source *source, int64_t point, const char *output,
             const Settings *settings, FILE *out, Error *error);

/* Its parts, for a caller who takes the steps. A job must not be moved once it is open. */
void job_open(Job *job, const Team *team, const char *output, const Settings *settings, Error *error);
/* Collective. Everything before the first step. Returns false if there is none to take. */
bool job_prepare(Job *job, const Source *source, int64_t point);
void job_close(Job *job);
