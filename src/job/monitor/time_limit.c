/* Shares out a job's wall time, and enforces its end. */
#include "job/monitor/time_limit.h"

#include "base/clock.h"
#include "base/thread.h"

#include <string.h>
#include <unistd.h>

/* A slow disk, until one has been timed. */
#define BYTES_PER_SECOND 100e6
#define SECONDS_PER_DATASET 2e-4

double time_limit_for_theory(const Job *job) {
    return clock_seconds() + fmax(0.2 * (job->settings->deadline - time_limit_now()), 0.5);
}

/* A small file's time says little about a large one's. */
void time_limit_learn(Job *job, double checkpoint_seconds) {
    job->checkpoint_seconds = checkpoint_seconds;
    job->bytes_per_second = checkpoint_seconds > 0 && job->budget.checkpoint > BYTES_PER_SECOND
                                ? job->budget.checkpoint / checkpoint_seconds
                                : BYTES_PER_SECOND;
}

static double checkpoint_seconds(const Job *job) {
    return job->checkpoint_seconds > 0
               ? job->checkpoint_seconds
               : job->budget.checkpoint / BYTES_PER_SECOND + job->budget.datasets * SECONDS_PER_DATASET;
}

/* Some time always goes to steps, so that a guess that is too high cannot keep a run from getting anywhere.
 * And where a guess would cost much, the checkpoint comes as planned, but then the run goes on for as long as
 * its time allows. */
Timetable time_limit_for_steps(const Job *job, double now, double last_checkpoint) {
    double left = job->settings->deadline - now,
           usual = last_checkpoint + job->model->checkpoint_every / 1000;
    double writing = 2 * checkpoint_seconds(job) + job->budget.snapshot / job->bytes_per_second;
    double stop = now + fmax(left - writing - SECONDS_TO_EXIT - 0.5, 0.15 * left);
    bool is_costly_guess = job->checkpoint_seconds == 0 && writing > fmax(0.1 * left, 2);
    return (Timetable){usual, stop, is_costly_guess};
}

/* Output that is still in memory must be written too, and a small result is a copy of it. */
bool time_limit_is_near(const Job *job, const Timetable *due, double now) {
    const Journal *journal = &job->recorder.journal;
    double writing = 2 * (double)(journal->pending_bytes + journal->unsynced_bytes) /
                     fmin(job->bytes_per_second, BYTES_PER_SECOND);
    return now + writing >= due->stop && time_limit_now() + writing >= due->stop;
}

bool time_limit_lets_finish(Job *job) {
    double joining = (double)journal_bytes(&job->recorder.journal) / job->bytes_per_second;
    double left = job->settings->deadline - time_limit_now() - checkpoint_seconds(job) -
                  job->budget.snapshot / job->bytes_per_second;
    bool fits = joining < fmax(left - SECONDS_TO_EXIT, 0.5);
    team_broadcast(job->team, &fits, sizeof fits);
    if (fits || job->timings.steps > 0)
        return fits;
    /* No later job would have more time for it. */
    time_limit_lift();
    if (team_leads(job->team))
        notify("warning: joining the output into the result cannot be done in pieces, and may pass the time "
               "limit");
    return true;
}

static const char *volatile current_activity = "starting", *volatile progress_file;
static _Atomic double end_at = INFINITY; /* on time_limit_now() */
static bool is_speaker;

void time_limit_note(const char *activity) {
    current_activity = activity;
}

void time_limit_note_file(const char *path) {
    progress_file = path;
}

static void say(const char *text) {
    if (is_speaker && write(STDERR_FILENO, text, strlen(text)) < 0)
        is_speaker = false;
}

static void end_process(void) {
    say("poise: stopped by --max-wall while ");
    say(current_activity);
    say("; what was stored before is whole, so add --resume, with more time, to go on\n");
    if (progress_file)
        unlink(progress_file);
    _exit(STATUS_STOPPED);
}

/* A thread looks at the clock all the time. Where it has not for long, the whole process was suspended. */
#define LOOK_SECONDS 0.02
#define LONGEST_PAUSE 1.0

static pthread_mutex_t clock_lock = PTHREAD_MUTEX_INITIALIZER;
static double last_look, suspended; /* the first is 0 while there is no such thread */

double time_limit_now(void) {
    pthread_mutex_lock(&clock_lock);
    double now = clock_seconds();
    if (last_look > 0) {
        suspended += now - last_look > LONGEST_PAUSE ? now - last_look : 0;
        last_look = now;
    }
    now -= suspended;
    pthread_mutex_unlock(&clock_lock);
    return now;
}

static void *keep_time(void *unused) {
    while (time_limit_now() < end_at)
        thread_nap(LOOK_SECONDS);
    end_process();
    return unused;
}

void time_limit_enforce(const Settings *settings, const Team *team) {
    if (isinf(settings->deadline))
        return;
    /* Even a small run needs a few seconds to start, take a step and store it. */
    double soonest = settings->started + 3, to_exit = team->share.ranks > 1 ? SECONDS_TO_EXIT : 0.5;
    /* Rank 0 goes first, to give its message before the launcher ends all ranks. */
    end_at = fmax(settings->wall_limit - to_exit, soonest) + (team_leads(team) ? 0 : 0.1);
    is_speaker = team_leads(team);
    last_look = clock_seconds();
    if (!thread_start(keep_time))
        last_look = 0;
}

void time_limit_lift(void) {
    end_at = INFINITY;
}
