/* Writing a job's checkpoints and its result, and the report at the end. */
#include "api/job.h"

#include "api/call.h"
#include "api/memory.h"
#include "base/clock.h"
#include "base/json.h"
#include "io/checkpoint.h"
#include "theory/compare.h"

void job_list_state(Job *job, State *state, int64_t as_base) {
    simulation_list_state(&job->simulation, state);
    recorder_list_state(&job->recorder, state, as_base);
}

static bool write_checkpoint(Job *job, EntryKind kind) {
    if (!journal_sync(&job->recorder.journal, job->error))
        return false;
    double started = clock_seconds();
    int64_t step = job->simulation.network.step;
    State state = {0};
    job_list_state(job, &state, kind == ENTRY_FINAL ? step : 0);
    checkpoint_write(job->team, job->workspace.folder,
                     workspace_path(&job->workspace, &state.pool, (Entry){kind, step}), job->loaded->text,
                     &state, job->error);
    state_free(&state);
    job->timings.checkpoint_write = clock_seconds() - started;
    return error_none(job->error);
}

static ResultContents measure(Job *job, Pool *pool) {
    const Loaded *loaded = job->loaded;
    ResultContents contents = {.summary = {.outcome = STATUS_STOPPED,
                                           .step = job->simulation.network.step,
                                           .model_text = loaded->text},
                               .sweep_values = loaded->sweep_values,
                               .sweep_point = loaded->sweep_point,
                               .sweep_points = loaded->sweep_points};
    contents.summary.measured = statistics_measure(&job->simulation.statistics, pool, contents.cell_rates);
    return contents;
}

/* Returns the comparison with theory, for reading, on rank 0. */
static const char *write_result(Job *job, ResultContents *contents, Pool *pool) {
    const char *report = NULL;
    if (team_leads(job->team)) {
        Comparison comparison = compare(&job->theory, &contents->summary.measured, contents->summary.outcome);
        contents->check_json = comparison_json(&comparison, pool);
        report = comparison_text(&comparison, pool);
        comparison_free(&comparison);
        Text json = {0};
        json_open(&json, NULL, '{');
        theory_add_json(&job->theory, &json);
        json_close(&json, '}');
        contents->theory_json = text_finish(&json, pool);
    }
    job->timings.peak_bytes = memory_peak();
    team_add_inexact(job->team, &job->timings.peak_bytes, 1);
    simulation_times(&job->simulation, job->timings.phases);
    contents->timings = job->timings;
    result_write(&job->recorder, contents, job->error);
    return report;
}

bool job_publish(Job *job) {
    Pool pool = {0};
    ResultContents contents = measure(job, &pool);
    write_result(job, &contents, &pool);
    pool_free(&pool);
    return error_none(job->error);
}

static bool is_needed(Entry entry, const void *context) {
    const Job *job = context;
    if (entry.kind == ENTRY_PART)
        return true;
    if (entry.kind == ENTRY_CHECKPOINT)
        return entry.number == job->simulation.network.step || entry.number == job->kept_step;
    return entry.number == job->recorder.journal.files.base_step &&
           (entry.kind == ENTRY_BASE || entry.number == job->kept_step);
}

bool job_checkpoint(Job *job) {
    double started = clock_seconds();
    if (!recorder_flush(&job->recorder, job->error) || !write_checkpoint(job, ENTRY_CHECKPOINT) ||
        !job_publish(job))
        return false;
    if (team_leads(job->team))
        workspace_prune(&job->workspace, is_needed, job);
    job->kept_step = job->simulation.network.step;
    job->stop_seconds = clock_seconds() - started;
    return true;
}

static const char *describe_times(const Job *job, double closing, Pool *pool) {
    const Timings *timings = &job->timings;
    double seconds = model_time(job->model, timings->steps) / 1000, total = 0;
    Text text = {0};
    text_add(&text,
             "Wrote %s\nWall time: %s to build, %s to simulate %g s (%.3g s per model second; %s kernel), %s "
             "to finish\n ",
             job->workspace.result, word_seconds(timings->construction).text,
             word_seconds(timings->loop).text, seconds, seconds > 0 ? timings->loop / seconds : 0,
             job->simulation.network.kernels->name, word_seconds(closing).text);
    for (int phase = 0; phase < TIME_PHASES; phase++)
        total += timings->phases[phase];
    for (int phase = 0; phase < TIME_PHASES; phase++) {
        text_add(&text, "%s ", phase ? "," : "");
        for (const char *letter = phase_names[phase]; *letter; letter++)
            text_add(&text, "%c", *letter == '_' ? ' ' : *letter);
        text_add(&text, " %.0f%%", 100 * timings->phases[phase] / total);
    }
    text_add(&text, "\n\n");
    return text_finish(&text, pool);
}

bool job_finish(Job *job, Error *runaway, FILE *out) {
    double started = clock_seconds();
    Pool pool = {0};
    ResultContents contents = measure(job, &pool);
    bool complete =
        error_none(runaway) && measured_within_limits(job->model, &contents.summary.measured, runaway);
    contents.summary.outcome = runaway->status;
    contents.cause = complete ? NULL : runaway->message;
    /* Before the last rows, which a longer run would not have. */
    bool extendable = complete && job->model->final_checkpoint;
    if (!extendable || write_checkpoint(job, ENTRY_FINAL)) {
        recorder_close(&job->recorder, &contents.summary.measured);
        const char *report = write_result(job, &contents, &pool);
        if (error_none(job->error) && team_leads(job->team)) {
            workspace_keep_final(&job->workspace, extendable ? contents.summary.step : -1);
            call_report(
                out,
                pool_format(&pool, "%s%s", describe_times(job, clock_seconds() - started, &pool), report),
                job->error);
        }
    }
    pool_free(&pool);
    if (team_agree(job->team, job->error) && !complete)
        error_set(job->error, STATUS_RUNAWAY, "%s; %s holds the run up to then", runaway->message,
                  job->workspace.result);
    return error_none(job->error);
}
