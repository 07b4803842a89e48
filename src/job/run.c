/* A job's stages in order: decide how to start, predict, build, take the steps, and stop or finish. */
#include "job/run.h"

#include "base/clock.h"
#include "job/changing.h"
#include "job/load/user_data.h"
#include "job/prediction.h"
#include "job/retention.h"
#include "job/stages.h"
#include "job/stepping.h"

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

bool job_prepare(Job *job, const Source *source, int64_t point) {
    Timings *timings = &job->timings;
    double mark = job->started;
    const Kernels *kernels = kernels_choose(job->error);
    Start start = team_agree(job->team, job->error) ? job_choose_start(job, source, point) : START_NOTHING;
    clock_lap(&mark, &timings->start);
    if (start != START_NOTHING && team_leads(job->team))
        progress_log_open(&job->progress_log, &job->workspace, job->model);
    time_limit_note_file(job->progress_log.path);
    if (start == START_NOTHING || !job_predict(job))
        return false;
    clock_lap(&mark, &timings->theory);
    time_limit_note("building the network");
    if (!build(job, kernels, start) || (start == START_AFRESH && !job_make_due_changes(job)))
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

void job_open(Job *job, const Team *team, const char *output, const Settings *settings, Error *error) {
    *job = (Job){.team = team,
                 .settings = settings,
                 .error = error,
                 .started = settings->started,
                 .model = &job->loaded.model,
                 .workspace = workspace_of(output),
                 .synapse_files = {team},
                 .kept_step = -1};
    time_limit_note("starting");
}

void job_close(Job *job) {
    synapse_files_free(&job->synapse_files);
    recorder_free(&job->recorder);
    simulation_free(&job->simulation);
    job_free_stages(job);
    theory_free(&job->theory);
    model_free(&job->so_far);
    warnings_free(&job->warnings);
    warnings_free(&job->measured_warnings);
    free(job->checkpoints.items);
    loaded_free(&job->loaded);
    time_limit_note_file(NULL);
    workspace_close(&job->workspace);
}

bool job_run(const Team *team, const Source *source, int64_t point, const char *output,
             const Settings *settings, FILE *out, Error *error) {
    Job job;
    job_open(&job, team, output, settings, error);
    const bool prepared = job_prepare(&job, source, point);
    if (prepared) {
        Stepping stepping;
        stepping_start(&stepping, &job);
        stepping_go(&stepping, &job, job_last_step(&job));
        stepping_end(&stepping, &job, out);
    }
    job_close(&job);
    return prepared;
}
