/* Gathers what a checkpoint or a result holds, and has it written. */
#include "job/saving.h"

#include "io/store/checkpoint.h"
#include "job/monitor/time_limit.h"
#include "job/prediction.h"
#include "job/retention.h"
#include "measure/measured.h"
#include "measure/results.h"
#include "network/precision.h"
#include "plan/memory.h"
#include "theory/check/report.h"

void job_list_state(Job *job, State *state, int64_t as_base) {
    simulation_list_state(&job->simulation, state);
    recorder_list_state(&job->recorder, state, as_base);
}

bool job_write_checkpoint(Job *job, EntryKind kind) {
    if (!journal_sync(&job->recorder.journal, job->error))
        return false;
    double started = time_limit_now();
    int64_t step = job->simulation.network.step;
    State state = {0};
    job_list_state(job, &state, kind == ENTRY_FINAL ? step : 0);
    checkpoint_write(job->team, job->workspace.folder,
                     workspace_path(&job->workspace, &state.pool, (Entry){kind, step}),
                     &(CheckpointHeader){job->model_text, warnings_lines(&job->loaded.warnings),
                                         job->channels_apart, job->model->began_before_format_3},
                     &state, job->error);
    state_free(&state);
    job->timings.checkpoint_write = time_limit_now() - started;
    return error_none(job->error);
}

ResultContents job_measure(Job *job, Pool *pool) {
    const Loaded *loaded = &job->loaded;
    ResultContents contents = {.summary = {.outcome = STATUS_STOPPED,
                                           .step = job->simulation.network.step,
                                           .model_text = job->model_text},
                               .theory_json = job->theory_json,
                               .sweep_values = loaded->sweep_values,
                               .sweep_point = loaded->sweep_point,
                               .sweep_points = loaded->sweep_points};
    conductances_gather(&job->simulation.conductances);
    contents.summary.measured = statistics_measure(&job->simulation.statistics, pool, contents.cell_rates);
    return contents;
}

/* What was measured gives other warnings at each checkpoint, so they take the place of the last one's. */
static const char *gather_warnings(Job *job, const Measured *measured, Pool *pool) {
    warnings_free(&job->measured_warnings);
    signs_warn(job->model, measured, &job->measured_warnings);
    for (int k = 0; k < job->model->projection_count; k++)
        if (is_plastic(&job->model->projections[k]))
            precision_warn_of_learned(job->model, &job->model->projections[k], measured->j_mean[k],
                                      &job->measured_warnings);
    conductances_warn(&job->simulation.conductances, &job->measured_warnings);
    return pool_format(pool, "%s%s", warnings_lines(&job->warnings), warnings_lines(&job->measured_warnings));
}

const char *job_write_result(Job *job, const char *path, ResultContents *contents, Pool *pool) {
    const char *report = NULL;
    if (team_leads(job->team)) {
        Comparison comparison =
            compare(&job->theory, &contents->summary.measured, contents->summary.outcome, false);
        contents->check_json = comparison_json(&comparison, pool);
        report = comparison_text(&comparison, pool);
        comparison_free(&comparison);
        contents->summary.warnings = gather_warnings(job, &contents->summary.measured, pool);
    }
    job->timings.peak_bytes = memory_peak();
    team_add_inexact(job->team, &job->timings.peak_bytes, 1);
    simulation_times(&job->simulation, job->timings.phases);
    contents->timings = job->timings;
    result_write(&job->recorder, path, contents, job->error);
    return report;
}

bool job_publish(Job *job) {
    Pool pool = {0};
    ResultContents contents = job_measure(job, &pool);
    job_write_result(job, job->workspace.result, &contents, &pool);
    pool_free(&pool);
    return error_none(job->error);
}

bool job_checkpoint(Job *job) {
    double started = time_limit_now();
    progress_log_note(&job->progress_log, "writing a checkpoint");
    if (!job_settle_model(job, false) || !recorder_flush(&job->recorder, job->error) ||
        !job_write_checkpoint(job, ENTRY_CHECKPOINT) || !job_publish(job))
        return false;
    if (team_leads(job->team))
        retain_after_checkpoint(job);
    job->kept_step = job->simulation.network.step;
    time_limit_learn(job, time_limit_now() - started);
    return true;
}
