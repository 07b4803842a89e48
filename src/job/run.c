/* A job's stages in order: decide how to start, predict, build, take the steps, and stop or finish. */
#include "job/run.h"

#include "base/clock.h"
#include "base/json.h"
#include "job/load/user_data.h"
#include "job/monitor/monitor.h"
#include "job/monitor/time_limit.h"
#include "job/retention.h"
#include "job/saving.h"
#include "job/stages.h"
#include "model/lint.h"
#include "network/precision.h"
#include "sim/step.h"
#include "theory/output.h"

#include <signal.h>

enum { REQUEST_LOOK = 1, REQUEST_CHECKPOINT = 2, REQUEST_STOP = 4, REQUEST_TIME_UP = 8 };

/* From this many cell updates on, the finite-size theory's seconds are small beside the run's. It is a count
 * and not a time, so that a result's contents do not depend on the machine. */
#define LONG_RUN 1e11

static volatile sig_atomic_t stop_requested;

void job_request_stop(void) {
    stop_requested = 1;
}

static bool wants_finite_size(const Job *job) {
    const Model *model = job->model;
    return job->settings->finite_size ||
           (!job->settings->no_finite_size && (double)model->size * model->duration / model->dt >= LONG_RUN);
}

static void complete_theory(Job *job, double give_up) {
    if (wants_finite_size(job) && !theory_add_finite_size(&job->theory, give_up))
        warnings_add(&job->warnings,
                     "the finite-size theory was left out to keep the time limit; `poise check` adds it");
    theory_warn(&job->theory, &job->warnings);
    Text json = {0};
    json_open(&json, NULL, '{');
    theory_add_json(&job->theory, &json);
    json_close(&json, '}');
    job->theory_json = text_finish(&json, &job->theory.pool);
}

static bool predict(Job *job) {
    const Model *model = job->model;
    double give_up = time_limit_for_theory(job);
    Budget *budget = &job->budget;
    if (team_leads(job->team)) {
        model_lint(model, &job->warnings);
        precision_warn(model, &job->warnings);
        warnings_show(&job->warnings);
        theory_create_briefly(&job->theory, model, give_up);
        *budget = budget_of(&job->theory, job->team->share.ranks);
    }
    team_broadcast(job->team, budget, sizeof *budget);
    time_limit_learn(job, job->checkpoint_seconds);
    if (!budget_fits(job->team, budget, job->settings->memory_beside, job->error))
        return false;
    if (team_leads(job->team))
        complete_theory(job, give_up);
    warnings_show(&job->warnings);
    if (job_speaks(job))
        notify("building %lld cells and %.3g synapses on %d rank%s", (long long)model->size, budget->synapses,
               job->team->share.ranks, job->team->share.ranks == 1 ? "" : "s");
    return team_agree(job->team, job->error);
}

static bool build(Job *job, const Kernels *kernels, Start start) {
    if (!user_data_load(&job->synapse_files, &job->loaded.model, job->error))
        return false;
    simulation_create(&job->simulation, job->team, job->model, kernels, job->settings->route,
                      job->channels_apart);
    if (team_leads(job->team) && job->settings->route == ROUTE_NODES &&
        job->simulation.exchange.route != ROUTE_NODES)
        warnings_add(&job->warnings,
                     "--exchange nodes has no effect, as the ranks of some node cannot share memory");
    bool built =
        (start != START_AFRESH ||
         learned_load(job->team, &job->simulation.network, &job->training, job->error)) &&
        recorder_create(&job->recorder, &job->simulation, &job->workspace, &job->warnings, job->error);
    user_data_release(&job->loaded.model);
    return built;
}

/* Everything before the first step. Returns false if there is none to take. */
static bool prepare(Job *job, const Source *source, int64_t point) {
    Timings *timings = &job->timings;
    double mark = job->started;
    const Kernels *kernels = kernels_choose(job->error);
    Start start = team_agree(job->team, job->error) ? job_choose_start(job, source, point) : START_NOTHING;
    clock_lap(&mark, &timings->start);
    if (start != START_NOTHING && team_leads(job->team))
        progress_log_open(&job->progress_log, &job->workspace, job->model);
    time_limit_note_file(job->progress_log.path);
    if (start == START_NOTHING || !predict(job))
        return false;
    clock_lap(&mark, &timings->theory);
    time_limit_note("building the network");
    if (!build(job, kernels, start))
        return false;
    if (start == START_AFRESH && team_leads(job->team))
        retain_for_fresh_start(job);
    clock_lap(&mark, &timings->construction);
    time_limit_note("reading the checkpoint");
    if (start == START_FROM_CHECKPOINT && job_resume(job))
        clock_lap(&mark, &timings->checkpoint_read);
    if (!team_agree(job->team, job->error))
        return false;
    if (team_leads(job->team))
        warnings_show(&job->warnings);
    if (job_speaks(job))
        notify("built in %s", word_seconds(timings->construction).text);
    return true;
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

/* Returns the requests that ended it early, if any. Only rank 0's clock counts. */
static unsigned run_steps(Job *job, Error *runaway) {
    Simulation *simulation = &job->simulation;
    const Network *network = &simulation->network;
    int64_t first = network->step, last = job_last_step(job);
    bool leads = team_leads(job->team), shows = job_speaks(job);
    Stopwatch *stopwatch = &simulation->stopwatch;
    stopwatch_start(stopwatch);
    double started = clock_seconds();
    const double running_from = time_limit_now();
    Timetable due = time_limit_for_steps(job, running_from, started);
    Oversubscription oversubscription = oversubscription_start();
    Progress progress = progress_start(&simulation->totals, started);
    progress_log_start(&job->progress_log, simulation);
    unsigned requests = 0;
    bool has_warned = false;
    while (network->step < last && requests < REQUEST_STOP &&
           recorder_before_step(&job->recorder, job->error)) {
        double now = clock_seconds_roughly();
        unsigned when_near = due.is_guess ? REQUEST_CHECKPOINT : REQUEST_TIME_UP;
        requests = (stop_requested ? REQUEST_STOP : 0U) |
                   (leads && now >= job->progress_log.due ? REQUEST_LOOK : 0U) |
                   (leads && now >= due.checkpoint ? REQUEST_CHECKPOINT : 0U) |
                   (leads && time_limit_is_near(job, &due, now) ? when_near : 0U);
        requests = simulation_step(simulation, requests);
        recorder_after_step(&job->recorder);
        if (shows)
            progress_update(&progress, now);
        if (!limits_hold(&simulation->limits, runaway))
            break;
        if (requests & REQUEST_LOOK) {
            progress_log_look(&job->progress_log, simulation);
            oversubscription_check(&oversubscription, simulation);
            has_warned = has_warned || warn_of_conductances(job);
        }
        if (requests & REQUEST_CHECKPOINT && requests < REQUEST_STOP && network->step < last) {
            if (!job_checkpoint(job))
                break;
            due = time_limit_for_steps(job, running_from, clock_seconds());
            requests = time_limit_is_near(job, &due, clock_seconds()) ? REQUEST_TIME_UP : 0;
            team_broadcast(job->team, &requests, sizeof requests);
        }
    }
    job->timings.loop = clock_seconds() - started;
    stopwatch_stop(stopwatch, job->timings.loop);
    job->timings.steps = network->step - first;
    if (shows)
        progress_finish(&progress, started + job->timings.loop);
    return network->step < last && error_none(runaway) ? requests : 0;
}

static void stop(Job *job, unsigned requests) {
    bool is_stored = job->timings.steps > 0 && job->kept_step == job->simulation.network.step;
    if (!is_stored && !job_checkpoint(job))
        return;
    warnings_show(&job->measured_warnings);
    if (job_speaks(job))
        fputs(wall_time_report(job, &job->workspace.pool), stderr);
    error_set(job->error, STATUS_STOPPED, "stopped %s at %g of %g s; add --resume to go on with %s",
              requests & REQUEST_STOP ? "on request" : "before the wall time ran out",
              model_time(job->model, job->simulation.network.step) / 1000, job->model->duration / 1000,
              job->workspace.given);
}

static void simulate(Job *job, FILE *out) {
    Error runaway = {0};
    time_limit_note("simulating or writing");
    unsigned requests = run_steps(job, &runaway);
    if (!error_none(job->error))
        return;
    if (requests < REQUEST_STOP && error_none(&runaway) && !time_limit_lets_finish(job))
        requests = REQUEST_TIME_UP;
    if (requests < REQUEST_STOP)
        job_finish(job, &runaway, out);
    else
        stop(job, requests);
}

bool job_run(const Team *team, const Source *source, int64_t point, const char *output,
             const Settings *settings, FILE *out, Error *error) {
    Job job = {.team = team,
               .settings = settings,
               .error = error,
               .started = settings->started,
               .workspace = workspace_of(output),
               .synapse_files = {team},
               .kept_step = -1};
    job.model = &job.loaded.model;
    time_limit_note("starting");
    bool prepared = prepare(&job, source, point);
    if (prepared)
        simulate(&job, out);
    if (error->status == STATUS_STOPPED)
        stop_requested = 0;
    synapse_files_free(&job.synapse_files);
    recorder_free(&job.recorder);
    simulation_free(&job.simulation);
    theory_free(&job.theory);
    warnings_free(&job.warnings);
    warnings_free(&job.measured_warnings);
    free(job.checkpoints.items);
    loaded_free(&job.loaded);
    time_limit_note_file(NULL);
    workspace_close(&job.workspace);
    return prepared;
}
