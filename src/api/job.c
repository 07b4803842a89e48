#include "api/job.h"

#include "api/budget.h"
#include "api/learned.h"
#include "api/progress.h"
#include "base/clock.h"
#include "base/text.h"

#include <signal.h>

enum { REQUEST_CHECKPOINT = 1, REQUEST_STOP = 2, REQUEST_TIME_UP = 4 };

/* From this many cell updates on, the finite-size theory's seconds are small beside the run's. It is a count
 * and not a time, so that a result's contents do not depend on the machine. */
#define LONG_RUN 1e11

static volatile sig_atomic_t stop_requested;

void poise_request_stop(void) {
    stop_requested = 1;
}

static bool wants_finite_size(const Job *job) {
    const Model *model = job->model;
    return job->settings->finite_size ||
           (!job->settings->no_finite_size && (double)model->size * model->duration / model->dt >= LONG_RUN);
}

static bool prepare(Job *job) {
    const Model *model = job->model;
    Budget budget = {0};
    if (team_leads(job->team)) {
        theory_create(&job->theory, model, false);
        budget = budget_of(&job->theory, job->team->share.ranks);
    }
    team_broadcast(job->team, &budget, sizeof budget);
    job->stop_seconds = budget.checkpoint / 100e6; /* a slow disk, until one has been timed */
    if (!budget_fits(job->team, &budget, job->error))
        return false;
    if (team_leads(job->team)) {
        if (wants_finite_size(job))
            theory_add_finite_size(&job->theory);
        model_warn(model);
        theory_warn(&job->theory);
        if (!job->settings->quiet)
            notify("building %lld cells and %.3g synapses on %d rank%s", (long long)model->size,
                   budget.synapses, job->team->share.ranks, job->team->share.ranks == 1 ? "" : "s");
    }
    return team_agree(job->team, job->error);
}

static bool build(Job *job, const Kernels *kernels, Start start) {
    double mark = clock_seconds();
    simulation_create(&job->simulation, job->team, job->model, kernels);
    bool built = (start != START_AFRESH || !job->model->start_from ||
                  learned_load(job->team, &job->simulation.network, job->error)) &&
                 recorder_create(&job->recorder, &job->simulation, &job->workspace, job->error);
    clock_lap(&mark, &job->timings.construction);
    if (!built || !job_start(job, start))
        return false;
    if (team_leads(job->team) && !job->settings->quiet)
        notify("built in %s", word_seconds(job->timings.construction).text);
    return true;
}

/* Leaves time for a checkpoint, and for MPI to start and end. */
static double time_to_stop(const Job *job, double now) {
    double deadline = job->settings->deadline;
    double needed = 1.5 + 2 * job->stop_seconds;
    return isinf(deadline) ? deadline : deadline - fmin(needed, 0.75 * (deadline - now));
}

/* Returns the requests that ended it early, if any. Only rank 0's clock counts. */
static unsigned run_steps(Job *job, Error *runaway) {
    Simulation *simulation = &job->simulation;
    const Network *network = &simulation->network;
    int64_t first = network->step, last = model_steps(job->model, job->model->duration);
    bool leads = team_leads(job->team), shows = leads && !job->settings->quiet;
    double started = simulation->mark = clock_seconds(), period = job->model->checkpoint_every / 1000;
    double checkpoint_due = started + period, stop_due = time_to_stop(job, started);
    Progress progress = progress_start(&simulation->meter, started);
    unsigned requests = 0;
    while (network->step < last && requests < REQUEST_STOP &&
           recorder_before_step(&job->recorder, job->error)) {
        double now = simulation->mark;
        requests = (stop_requested ? REQUEST_STOP : 0U) |
                   (leads && now >= checkpoint_due ? REQUEST_CHECKPOINT : 0U) |
                   (leads && now >= stop_due ? REQUEST_TIME_UP : 0U);
        requests = simulation_step(simulation, requests);
        recorder_after_step(&job->recorder);
        if (shows)
            progress_update(&progress, now);
        if (!simulation_within_limits(simulation, runaway))
            break;
        if (requests == REQUEST_CHECKPOINT && network->step < last) {
            if (!job_checkpoint(job))
                break;
            checkpoint_due = clock_seconds() + period;
            stop_due = time_to_stop(job, started);
        }
    }
    clock_lap(&simulation->mark, &simulation->seconds[TIME_OUTPUT]);
    job->timings.loop = simulation->mark - started;
    job->timings.steps = network->step - first;
    if (shows)
        progress_finish(&progress, simulation->mark);
    return network->step < last && error_none(runaway) ? requests : 0;
}

static void simulate(Job *job, FILE *out) {
    Error runaway = {0};
    unsigned requests = run_steps(job, &runaway);
    if (!error_none(job->error))
        return;
    if (requests < REQUEST_STOP) {
        job_finish(job, &runaway, out);
    } else if (job_checkpoint(job)) {
        error_set(job->error, STATUS_STOPPED, "stopped %s at %g of %g s; add --resume to go on with %s",
                  requests & REQUEST_STOP ? "on request" : "before the wall time ran out",
                  model_time(job->model, job->simulation.network.step) / 1000, job->model->duration / 1000,
                  job->workspace.result);
    }
}

bool job_run(const Team *team, const Loaded *loaded, const char *result_path, const Settings *settings,
             FILE *out, Error *error) {
    Job job = {.team = team,
               .loaded = loaded,
               .model = &loaded->model,
               .settings = settings,
               .error = error,
               .workspace = workspace_of(result_path),
               .kept_step = -1};
    const Kernels *kernels = kernels_choose(error);
    Start start = team_agree(team, error) ? job_choose_start(&job) : START_NOTHING;
    if (start != START_NOTHING && prepare(&job) && build(&job, kernels, start))
        simulate(&job, out);
    if (error->status == STATUS_STOPPED)
        stop_requested = 0;
    recorder_free(&job.recorder);
    simulation_free(&job.simulation);
    theory_free(&job.theory);
    workspace_close(&job.workspace);
    return error_none(error);
}
