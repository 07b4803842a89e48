/* Deciding between a fresh start, a resumed run and nothing to do, and loading checkpoints. */
#include "api/job.h"

#include "base/clock.h"
#include "io/checkpoint.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Fails unless the models differ only in what does not touch the steps already taken. */
static bool expect_same_model(const Model *model, const char *old_text, const char *path, Error *error) {
    Model old;
    if (model_read_text(&old, old_text, path, error)) {
        old.duration = model->duration;
        old.burn_in = model->burn_in;
        old.checkpoint_every = model->checkpoint_every;
        old.final_checkpoint = model->final_checkpoint;
        old.max_rate = model->max_rate;
        old.max_weight = model->max_weight;
        old.start_from = old.start_from && model->start_from ? model->start_from : old.start_from;
        const char *was = model_write(&old.pool, &old), *is = model_write(&old.pool, model);
        size_t line = 0, at = 0;
        for (; was[at] && was[at] == is[at]; at++)
            line = was[at] == '\n' ? at + 1 : line;
        if (was[at] != is[at])
            error_set(error, STATUS_BAD_INPUT,
                      "cannot resume: the model has changed since %s was written\n  was: %.*s\n  now: %.*s\n"
                      "Use --overwrite to start afresh, or start_from to keep only the weights.",
                      path, (int)LESSER(strcspn(was + line, "\n"), 400), was + line,
                      (int)LESSER(strcspn(is + line, "\n"), 400), is + line);
    }
    model_free(&old);
    return error_none(error);
}

static bool expect_not_past(const Job *job, int64_t step, Error *error) {
    return step <= model_steps(job->model, job->model->duration) ||
           FAIL(error, STATUS_BAD_INPUT,
                "cannot resume: %s is already at %g s, past the model's duration of %g s",
                job->workspace.result, model_time(job->model, step) / 1000, job->model->duration / 1000);
}

/* The finished result becomes the first file of the longer run's output. */
static void prepare_extension(Job *job, int64_t step) {
    Workspace *workspace = &job->workspace;
    const char *final = workspace_path(workspace, &workspace->pool, (Entry){ENTRY_FINAL, step});
    const char *base = workspace_path(workspace, &workspace->pool, (Entry){ENTRY_BASE, step});
    if (!path_exists(final))
        error_set(job->error, STATUS_BAD_INPUT, "cannot extend %s: its final checkpoint, %s, is not there",
                  workspace->result, final);
    else if (link(workspace->result, base) != 0 && errno != EEXIST && rename(workspace->result, base) != 0)
        error_set(job->error, STATUS_FAILURE, "cannot extend %s: %s", workspace->result, strerror(errno));
}

/* Returns whether there is anything left to do. */
static bool resume_result(Job *job, const Summary *summary) {
    const char *path = job->workspace.result;
    if (!expect_same_model(job->model, summary->model_text, path, job->error))
        return false;
    if (summary->outcome == STATUS_RUNAWAY)
        return FAIL(job->error, STATUS_RUNAWAY,
                    "%s ran away at %g s, and cannot be resumed; use --overwrite to start afresh", path,
                    model_time(job->model, summary->step) / 1000);
    if (!expect_not_past(job, summary->step, job->error) || summary->outcome != STATUS_OK)
        return error_none(job->error);
    if (summary->step < model_steps(job->model, job->model->duration)) {
        prepare_extension(job, summary->step);
        return error_none(job->error);
    }
    workspace_keep_final(&job->workspace, summary->step);
    if (!job->settings->quiet)
        notify("%s is complete already", path);
    return false;
}

static size_t count_checkpoints(const Workspace *workspace) {
    Entries entries = workspace_checkpoints(workspace);
    free(entries.items);
    return entries.count;
}

static Start choose_resume(Job *job) {
    const char *path = job->workspace.result;
    Model model = {0};
    Summary summary;
    Error unreadable = {0};
    bool read = path_exists(path) && result_read(path, &model, &summary, &unreadable);
    bool more = !read || resume_result(job, &summary);
    model_free(&model);
    if (!more)
        return START_NOTHING;
    if (count_checkpoints(&job->workspace))
        return START_FROM_CHECKPOINT;
    if (!error_none(&unreadable))
        error_set(job->error, unreadable.status, "cannot resume: %s; use --overwrite to replace it",
                  unreadable.message);
    else if (read)
        notify("warning: %s is unfinished but has no checkpoint, so the run starts afresh", path);
    return START_AFRESH;
}

static Start choose(Job *job) {
    const char *path = job->workspace.result;
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        error_set(job->error, STATUS_BAD_INPUT, "the output %s is not a plain file", path);
    if (!error_none(job->error) || !workspace_lock(&job->workspace, job->error))
        return START_NOTHING;
    if (job->settings->resume)
        return choose_resume(job);
    if (!job->settings->overwrite && (path_exists(path) || count_checkpoints(&job->workspace)))
        error_set(job->error, STATUS_BAD_INPUT,
                  "%s exists already; add --overwrite to replace it, or --resume to go on with it",
                  path_exists(path) ? path : job->workspace.folder);
    return START_AFRESH;
}

Start job_choose_start(Job *job) {
    Start start = team_leads(job->team) ? choose(job) : START_NOTHING;
    team_broadcast(job->team, &start, sizeof start);
    return team_agree(job->team, job->error) ? start : START_NOTHING;
}

/* A finished result stays, with its final checkpoint, until the new run has something to put in its place. */
static void clear_earlier_run(const Workspace *workspace) {
    Model model = {0};
    Summary summary;
    Error unreadable = {0};
    bool read =
        path_exists(workspace->result) && result_read(workspace->result, &model, &summary, &unreadable);
    if (read && summary.outcome == STATUS_STOPPED)
        unlink(workspace->result);
    workspace_keep_final(workspace, read ? summary.step : -1);
    model_free(&model);
}

static bool load_checkpoint(Job *job, Entry entry, Error *error) {
    State state = {0};
    const char *path = workspace_path(&job->workspace, &state.pool, entry);
    const char *text = team_leads(job->team) ? checkpoint_model(path, &state.pool, error) : NULL;
    if (text && expect_same_model(job->model, text, path, error))
        expect_not_past(job, entry.number, error);
    if (team_agree(job->team, error)) {
        job_list_state(job, &state, 0);
        if (checkpoint_read(job->team, path, &state, error) &&
            journal_restored(&job->recorder.journal, error))
            simulation_restored(&job->simulation);
    }
    state_free(&state);
    return error_none(error);
}

static bool is_not_after(Entry entry, const void *job) {
    return entry.kind == ENTRY_PART || entry.number <= ((const Job *)job)->kept_step;
}

static void report_resume(const Job *job) {
    const Model *model = job->model;
    int64_t first_step = job->simulation.statistics.progress.first_step;
    if (!job->settings->quiet)
        notify("resuming at %g s", model_time(model, job->kept_step) / 1000);
    if (first_step != model_steps(model, model->burn_in))
        notify("warning: statistics keep their start at %g s, as the run is already past the new burn-in",
               model_time(model, first_step) / 1000);
}

static bool resume(Job *job) {
    bool leads = team_leads(job->team);
    Entries entries = leads ? workspace_checkpoints(&job->workspace) : (Entries){0};
    team_broadcast(job->team, &entries.count, sizeof entries.count);
    RESERVE(entries, entries.count);
    team_broadcast(job->team, entries.items, entries.count * sizeof(Entry));
    size_t tried = 0;
    for (; tried < entries.count && job->kept_step < 0 && error_none(job->error); tried++) {
        Error damage = {0};
        if (load_checkpoint(job, entries.items[tried], &damage))
            job->kept_step = entries.items[tried].number;
        else if (damage.status == STATUS_BAD_INPUT)
            *job->error = damage;
        else if (tried + 1 == entries.count)
            error_set(job->error, STATUS_FAILURE,
                      "cannot resume, as no checkpoint is whole: %s; use --overwrite to start afresh",
                      damage.message);
        else if (leads)
            notify("warning: %s; falling back to the checkpoint before", damage.message);
    }
    free(entries.items);
    /* After falling back, the result may point to parts that are about to be written again. */
    if (!error_none(job->error) || (tried > 1 && !job_publish(job)))
        return false;
    if (leads) {
        workspace_prune(&job->workspace, is_not_after, job);
        report_resume(job);
    }
    return true;
}

bool job_start(Job *job, Start start) {
    double mark = clock_seconds();
    if (start == START_FROM_CHECKPOINT && resume(job))
        clock_lap(&mark, &job->timings.checkpoint_read);
    else if (start == START_AFRESH && team_leads(job->team))
        clear_earlier_run(&job->workspace);
    return team_agree(job->team, job->error);
}
