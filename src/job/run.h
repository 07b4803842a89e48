/* One job, from its model to its result. */
#pragma once

#include "job/load/model_source.h"

#include <stdio.h>

/* Collective. `point` is -1 outside a sweep. Returns whether it simulated anything, also on failure. */
bool job_run(const Team *team, const Source *source, int64_t point, const char *output,
             const Settings *settings, FILE *out, Error *error);

/* Safe in a signal handler. */
void job_request_stop(void);
