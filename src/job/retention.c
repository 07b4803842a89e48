/* Decides which of a run's files may be removed. */
#include "job/retention.h"

#include "base/path.h"
#include "io/store/checkpoint.h"
#include "model/edit/continuation.h"
#include "model/file/recording_periods.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const Job *job;
    int64_t step;
} Ending;

static bool is_work_in_progress(Entry entry) {
    return entry.kind == ENTRY_CHECKPOINT || entry.kind == ENTRY_PART;
}

static bool is_not_work_in_progress(Entry entry, const void *unused) {
    (void)unused;
    return !is_work_in_progress(entry);
}

static bool is_final_at(Entry entry, const void *step) {
    return entry.kind == ENTRY_FINAL && entry.number == *(const int64_t *)step;
}

/* Their result may have been renamed and not removed, and then they are all that holds its weights. */
static void set_aside_orphans(Job *job) {
    Workspace *workspace = &job->workspace;
    Entries entries = workspace_list(workspace);
    Entry orphan = {ENTRY_ORPHAN, 0};
    for (const Entry *entry = entries.items; entry && entry < entries.items + entries.count; entry++) {
        if (entry->kind != ENTRY_FINAL && entry->kind != ENTRY_BASE)
            continue;
        while (workspace_has(workspace, orphan))
            orphan.number++;
        const char *from = workspace_path(workspace, &workspace->pool, *entry),
                   *to = workspace_path(workspace, &workspace->pool, orphan);
        if (rename(from, to) != 0)
            error_set(job->error, STATUS_FAILURE, "cannot rename %s: %s", from, strerror(errno));
        else
            notify("warning: %s is left from an earlier result, and is kept as %s; if that result was "
                   "renamed, move "
                   "this to NEW_NAME.state/%s, and otherwise delete it",
                   from, to, path_name(from));
    }
    free(entries.items);
}

/* A finished result stays, with its final checkpoint, until the new run has something to put in its place. An
 * unfinished one goes first, as it may point into the parts. */
void retain_for_fresh_start(Job *job) {
    const Workspace *workspace = &job->workspace;
    Model model = {0};
    Summary summary;
    bool read =
        path_exists(workspace->result) && result_read(workspace->result, &model, &summary, &(Error){0});
    if (read && summary.outcome == STATUS_STOPPED)
        unlink(workspace->result);
    int64_t finished = read && summary.outcome == STATUS_OK ? summary.step : -1;
    model_free(&model);
    if (job->settings->overwrite) {
        workspace_prune(workspace, is_final_at, &finished);
        return;
    }
    workspace_prune(workspace, is_not_work_in_progress, NULL);
    set_aside_orphans(job);
}

/* Later checkpoints were damaged or another run's, and a later final one never got its result. */
static bool is_not_ahead(Entry entry, const void *job) {
    return entry.kind > ENTRY_FINAL || entry.number <= ((const Job *)job)->kept_step;
}

void retain_after_resume(const Job *job) {
    workspace_prune(&job->workspace, is_not_ahead, job);
}

static bool is_not_outdated(Entry entry, const void *context) {
    const Job *job = context;
    return entry.kind != ENTRY_CHECKPOINT || entry.number == job->simulation.network.step ||
           entry.number == job->kept_step;
}

void retain_after_checkpoint(const Job *job) {
    workspace_prune(&job->workspace, is_not_outdated, job);
}

/* Whether the finished run holds all that the base at `step` does. One that format 1's first release began to
 * extend lacks the snapshot at the base's end. */
static bool supersedes_base(const Ending *ending, int64_t step) {
    const Job *job = ending->job;
    Pool pool = {0};
    Model base;
    Summary summary;
    bool superseded = result_read(workspace_path(&job->workspace, &pool, (Entry){ENTRY_BASE, step}), &base,
                                  &summary, &(Error){0}) &&
                      ending->step >= step &&
                      (ending->step == step || !model_has_snapshot_at(&base, INT64_MAX) ||
                       model_has_snapshot_at(job->model, step));
    model_free(&base);
    pool_free(&pool);
    return superseded;
}

/* As when a result was removed, or its job killed just before writing it, and the same model was run again.
 */
static bool repeats_orphan(const Ending *ending, Entry orphan) {
    const Job *job = ending->job;
    Pool pool = {0};
    CheckpointHeader header;
    Model old = {0};
    Error differs = {0};
    bool repeated =
        ending->step >= 0 &&
        checkpoint_read_header(workspace_path(&job->workspace, &pool, orphan), &pool, &header, &differs) &&
        model_read_text(&old, header.model_text, "", &differs) &&
        model_steps(&old, old.duration) == ending->step && model_continues(job->model, &old, "", &differs) &&
        records_alike(job->model, &old) && changes_continue(job->model, &old, ending->step, "", &differs) &&
        !old.earlier_count;
    model_free(&old);
    pool_free(&pool);
    return repeated;
}

static bool outlives_the_run(Entry entry, const void *context) {
    const Ending *ending = context;
    const Workspace *workspace = &ending->job->workspace;
    if (entry.kind == ENTRY_FINAL)
        return entry.number == ending->step || (workspace_has(workspace, (Entry){ENTRY_BASE, entry.number}) &&
                                                !supersedes_base(ending, entry.number));
    if (entry.kind == ENTRY_BASE)
        return !supersedes_base(ending, entry.number);
    return entry.kind == ENTRY_ORPHAN ? !repeats_orphan(ending, entry) : !is_work_in_progress(entry);
}

void retain_after_finish(const Job *job, int64_t final_step) {
    workspace_prune(&job->workspace, outlives_the_run, &(Ending){job, final_step});
    Entry base = {ENTRY_BASE, job->recorder.journal.files.base_step};
    Pool pool = {0};
    if (workspace_has(&job->workspace, base))
        notify("the finished run of %g s stays in %s, as the longer one lacks %s",
               model_time(job->model, base.number) / 1000, workspace_path(&job->workspace, &pool, base),
               final_step < 0 ? "a final checkpoint" : "its last snapshot");
    pool_free(&pool);
}

void retain_after_failed_extension(Job *job) {
    Workspace *workspace = &job->workspace;
    const char *base = workspace_path(workspace, &workspace->pool,
                                      (Entry){ENTRY_BASE, job->recorder.journal.files.base_step});
    if (!workspace_duplicate(workspace, base, workspace->result, job->error))
        return;
    workspace_prune(workspace, is_not_work_in_progress, NULL);
    unlink(base);
}
