/* Keeping a job within its wall time. It plans to stop early enough for a checkpoint. Where that fails, the
 * poise program ends itself, which like any kill loses only the time since the last checkpoint. */
#pragma once

#include "job/job.h"

#define SECONDS_TO_EXIT 1.5 /* mpirun takes over a second to end when the status is not 0 */

/* As clock_seconds(), but without the time for which the program was suspended, which Slurm does not count
 * either. */
double time_limit_now(void);

typedef struct {
    double checkpoint; /* on clock_seconds() */
    double stop;       /* on time_limit_now() */
    bool is_guess;     /* then a checkpoint comes in place of the stop, and its time tells when to stop */
} Timetable;

/* When theory must give up, on clock_seconds(). */
double time_limit_for_theory(const Job *job);
/* For steps that began at `now`, on time_limit_now(). */
Timetable time_limit_for_steps(const Job *job, double now, double last_checkpoint);
/* Whether it is time to stop. `now` is a recent clock_seconds(), which spares most calls a look at the clock.
 */
bool time_limit_is_near(const Job *job, const Timetable *due, double now);
/* Takes the time that a checkpoint took, in this job or the last; or 0 if none is known. */
void time_limit_learn(Job *job, double checkpoint_seconds);
/* Collective. After the last step: false if joining the output is better left to the next job. */
bool time_limit_lets_finish(Job *job);

/* Ends the process at --max-wall. Only for the program: a library must not end its caller. */
void time_limit_enforce(const Settings *settings, const Team *team);
void time_limit_lift(void);
/* What the message then says that the job was doing. `activity` is a literal. */
void time_limit_note(const char *activity);
/* The job's progress file, which is then removed; or NULL. */
void time_limit_note_file(const char *path);
