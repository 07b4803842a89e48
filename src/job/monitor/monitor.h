/* What a job tells its user about its speed. */
#pragma once

#include "job/job.h"
#include "measure/totals.h"
#include "sim/simulation.h"

/* Progress on standard error: a bar on a terminal, and a line now and then in a log. For rank 0. */
typedef struct {
    const Totals *totals;
    bool on_terminal;
    double started, due; /* wall times */
    int64_t first_step, last_step;
    double last_spikes[MAX_POPULATIONS];
} Progress;

Progress progress_start(const Totals *totals, double now);
/* Shows it if it is due. */
void progress_update(Progress *progress, double now);
void progress_finish(Progress *progress, double now);

/* Noticing that ranks mostly wait because they do not each have a core. */
typedef struct {
    double wall, processor; /* seconds, when the steps began */
    bool told;
} Oversubscription;

Oversubscription oversubscription_start(void);
/* Collective. Says so once, on standard error, as it is a fact about the job and not about its result. */
void oversubscription_check(Oversubscription *oversubscription, const Simulation *simulation);

/* The account of a job's wall time that it prints at its end. */

/* Two lines: the stages from the start of the command until now, and the shares of a step. */
const char *wall_time_report(const Job *job, Pool *pool);
