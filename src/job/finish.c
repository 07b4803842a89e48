/* Writes a run's last files, in an order that leaves something whole at every moment. */
#include "job/stages.h"

#include "job/monitor/monitor.h"
#include "job/prediction.h"
#include "job/retention.h"
#include "job/saving.h"

static void explain_runaway(const Job *job, const Error *runaway, const char *path) {
    int64_t base_step = job->recorder.journal.files.base_step;
    if (base_step)
        error_set(job->error, STATUS_RUNAWAY,
                  "%s; %s holds the extension up to then, and %s is still the finished run of %g s",
                  runaway->message, path, job->workspace.given, model_time(job->model, base_step) / 1000);
    else
        error_set(job->error, STATUS_RUNAWAY, "%s; %s holds the run up to then", runaway->message, path);
}

bool job_finish(Job *job, Error *runaway, FILE *out) {
    if (!job_settle_model(job, true))
        return false;
    Pool pool = {0};
    progress_log_note(&job->progress_log, "writing the result");
    ResultContents contents = job_measure(job, &pool);
    bool complete =
        error_none(runaway) && measured_within_limits(job->model, &contents.summary.measured, runaway);
    contents.summary.outcome = runaway->status;
    contents.cause = complete ? NULL : runaway->message;
    bool spoils_finished = !complete && job->recorder.journal.files.base_step;
    const char *path = spoils_finished ? workspace_path(&job->workspace, &pool,
                                                        (Entry){ENTRY_RUNAWAY, contents.summary.step})
                                       : job->workspace.result;
    /* Before the last rows, which a longer run would not have. */
    bool extendable = complete && job->model->final_checkpoint;
    if (!extendable || job_write_checkpoint(job, ENTRY_FINAL)) {
        recorder_close(&job->recorder, &contents.summary.measured);
        const char *report = job_write_result(job, path, &contents, &pool);
        if (error_none(job->error) && team_leads(job->team)) {
            if (spoils_finished)
                retain_after_failed_extension(job);
            else
                retain_after_finish(job, extendable ? contents.summary.step : -1);
            warnings_show(&job->measured_warnings);
            text_print(out,
                       pool_format(&pool, "Wrote %s\n%s\n%s", path, wall_time_report(job, &pool), report),
                       job->error);
        }
    }
    if (team_agree(job->team, job->error) && !complete)
        explain_runaway(job, runaway, path);
    pool_free(&pool);
    return error_none(job->error);
}
