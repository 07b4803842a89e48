/* The loop over steps, and the two ways in which it ends. */
#include "job/stepping.h"

#include "base/clock.h"
#include "job/changing.h"
#include "job/saving.h"
#include "job/stages.h"
#include "sim/step.h"

#include <signal.h>

static volatile sig_atomic_t stop_requested;

void job_request_stop(void) {
    stop_requested = 1;
}

bool job_stop_is_requested(void) {
    return stop_requested;
}

/* Collective. So that a long run need not end before its user hears of it. Returns whether there was a
 * warning. */
static bool warn_of_conductances(Job *job) {
    Warnings warnings = {0};
    conductances_gather(&job->simulation.conductances);
    conductances_warn(&job->simulation.conductances, &warnings);
    bool any = warnings.lines.count > 0;
    if (job_speaks(job))
        warnings_show(&warnings);
    warnings_free(&warnings);
    return any;
}

void stepping_start(Stepping *stepping, Job *job) {
    Simulation *simulation = &job->simulation;
    time_limit_note("simulating or writing");
    stopwatch_start(&simulation->stopwatch);
    const double started = clock_seconds();
    *stepping = (Stepping){time_limit_now(), .oversubscription = oversubscription_start(),
                           .progress = progress_start(&simulation->totals, started)};
    stepping->due = time_limit_for_steps(job, stepping->running_from, started);
    progress_log_start(&job->progress_log, simulation);
}

/* Only rank 0's clock counts. */
static unsigned requests_at(const Stepping *stepping, const Job *job, double now) {
    const bool leads = team_leads(job->team);
    const unsigned when_near = stepping->due.is_guess ? REQUEST_CHECKPOINT : REQUEST_TIME_UP;
    return (stop_requested ? REQUEST_STOP : 0U) |
           (leads && now >= job->progress_log.due ? REQUEST_LOOK : 0U) |
           (leads && now >= stepping->due.checkpoint ? REQUEST_CHECKPOINT : 0U) |
           (leads && time_limit_is_near(job, &stepping->due, now) ? when_near : 0U);
}

static bool meet_requests(Stepping *stepping, Job *job) {
    if (stepping->requests & REQUEST_LOOK) {
        progress_log_look(&job->progress_log, &job->simulation);
        if (!model_is_endless(job->model)) /* whose ranks also wait for their caller */
            oversubscription_check(&stepping->oversubscription, &job->simulation);
        stepping->has_warned = stepping->has_warned || warn_of_conductances(job);
    }
    if (job->simulation.network.step == job_last_step(job))
        stepping->requests = 0;
    if (stepping->requests & REQUEST_CHECKPOINT && stepping->requests < REQUEST_STOP) {
        if (!job_checkpoint(job))
            return false;
        stepping->due = time_limit_for_steps(job, stepping->running_from, clock_seconds());
        stepping->requests = time_limit_is_near(job, &stepping->due, clock_seconds()) ? REQUEST_TIME_UP : 0;
        team_broadcast(job->team, &stepping->requests, sizeof stepping->requests);
    }
    return stepping->requests < REQUEST_STOP;
}

bool stepping_go(Stepping *stepping, Job *job, int64_t last) {
    Simulation *simulation = &job->simulation;
    const Network *network = &simulation->network;
    const int64_t first = network->step;
    const bool shows = job_speaks(job) && !model_is_endless(job->model);
    const double started = clock_seconds();
    stopwatch_resume(&simulation->stopwatch);
    simulation->pause = LESSER(last, job_next_change(job));
    bool goes_on = true;
    while (goes_on && network->step < last && recorder_before_step(&job->recorder, job->error)) {
        const double now = clock_seconds_roughly();
        stepping->requests = simulation_step(simulation, requests_at(stepping, job, now));
        recorder_after_step(&job->recorder);
        if (stepping->after_step)
            stepping->after_step(stepping->context);
        if (shows)
            progress_update(&stepping->progress, now);
        goes_on = limits_hold(&simulation->limits, &stepping->runaway);
        if (goes_on && network->step == simulation->pause) {
            goes_on = job_make_due_changes(job);
            simulation->pause = LESSER(last, job_next_change(job));
        }
        goes_on = goes_on && (!stepping->requests || meet_requests(stepping, job));
    }
    stopwatch_turn_to(&simulation->stopwatch, TIME_OUTPUT);
    job->timings.loop += clock_seconds() - started;
    job->timings.steps += network->step - first;
    if (shows)
        progress_finish(&stepping->progress, clock_seconds());
    return goes_on && error_none(job->error);
}

static void stop(Job *job, unsigned requests) {
    const int64_t step = job->simulation.network.step;
    const bool is_live = model_is_endless(job->model),
               is_stored = job->timings.steps > 0 && job->kept_step == step && !is_live;
    if (!is_stored && !job_checkpoint(job))
        return;
    warnings_show(&job->measured_warnings);
    if (job_speaks(job))
        fputs(wall_time_report(job, &job->workspace.pool), stderr);
    error_set(job->error, STATUS_STOPPED, "stopped %s at %g%s s; add --resume to go on with %s",
              requests & REQUEST_STOP ? "on request" : "before the wall time ran out",
              model_time(job->model, step) / 1000,
              is_live ? "" : pool_format(&job->workspace.pool, " of %g", job->model->duration / 1000),
              job->workspace.given);
}

void stepping_end(Stepping *stepping, Job *job, FILE *out) {
    stopwatch_scale_to(&job->simulation.stopwatch, job->timings.loop);
    unsigned requests = error_none(&stepping->runaway) ? stepping->requests : 0;
    if (error_none(job->error) && job->simulation.network.step > 0) {
        if (requests < REQUEST_STOP && error_none(&stepping->runaway) && !time_limit_lets_finish(job))
            requests = REQUEST_TIME_UP;
        if (requests < REQUEST_STOP)
            job_finish(job, &stepping->runaway, out);
        else
            stop(job, requests);
    }
    if (requests >= REQUEST_STOP)
        stop_requested = 0;
}
