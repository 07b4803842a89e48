/* The account of a job's wall time that it prints at its end. */
#pragma once

#include "job/job.h"

/* Two lines: the stages from the start of the command until now, and the shares of a step. */
const char *wall_time_report(const Job *job, Pool *pool);
