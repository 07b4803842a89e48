/* A job's steps, with the checkpoints, changes and looks at the clock that come between them. */
#pragma once

#include "job/monitor/monitor.h"
#include "job/monitor/time_limit.h"

enum { REQUEST_LOOK = 1, REQUEST_CHECKPOINT = 2, REQUEST_STOP = 4, REQUEST_TIME_UP = 8 };

typedef struct {
    double running_from; /* on time_limit_now() */
    Timetable due;
    Oversubscription oversubscription;
    Progress progress;
    bool has_warned;
    void (*after_step)(void *context); /* may be NULL */
    void *context;
    unsigned requests; /* from REQUEST_STOP on, they have ended the job early */
    Error runaway;
} Stepping;

/* All collective. */
void stepping_start(Stepping *stepping, Job *job);
/* Returns false if the job must end: on an error, a runaway or a request. */
bool stepping_go(Stepping *stepping, Job *job, int64_t last);
/* Writes the result; or, for a job that is stopped, a checkpoint and an unfinished result. */
void stepping_end(Stepping *stepping, Job *job, FILE *out);

/* Safe in a signal handler. */
void job_request_stop(void);
bool job_stop_is_requested(void);
