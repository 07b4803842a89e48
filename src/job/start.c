/* Rank 0 sets the model beside what is stored at the output, and tells the other ranks what follows. */
#include "job/stages.h"

#include "base/path.h"
#include "io/store/checkpoint.h"
#include "job/retention.h"
#include "job/stored_run.h"
#include "model/edit/continuation.h"
#include "model/file/recording_periods.h"
#include "model/lint.h"

#include <string.h>
#include <sys/stat.h>

static double seconds_at(const Job *job, int64_t step) {
    return model_time(job->model, step) / 1000;
}

static Start start_afresh(Job *job) {
    const char *from = job->model->start_from, *changed = job->settings->changed_starts;
    if (from && changed && strstr(changed, pool_format(&job->workspace.pool, "\n%s\n", from)))
        error_set(job->error, STATUS_BAD_INPUT,
                  "start_from: %s has changed since other points of this sweep started from it, so %s would "
                  "not match "
                  "them; choose another folder, or use --overwrite to run all points again",
                  from, job->workspace.given);
    else if (learned_describe(&job->loaded, &job->training, job->error))
        learned_are_there(job->model, &job->training, job->error);
    return START_AFRESH;
}

/* A stored run keeps the weights that it started with, whatever has become of the run that they came from. */
static bool keep_learned(Job *job, const Model *stored) {
    Model *model = &job->loaded.model;
    Loaded now = {0};
    Pool *pool = &model->pool;
    bool changed = model->start_from && stored->start_from &&
                   model_read_text(&now.model, model_write(pool, model), "", &(Error){0});
    now.model.wiring_seed_given = false;
    changed =
        changed && learned_describe(&now, NULL, &(Error){0}) && !model_learned_alike(&now.model, stored);
    loaded_free(&now);
    model_take_learned(model, stored);
    if (!changed)
        return true;
    const char *earlier = path_expand(pool, stored->start_from);
    if (path_exists(earlier) && !path_same_file(earlier, path_expand(pool, model->start_from)))
        return FAIL(
            job->error, STATUS_BAD_INPUT,
            "cannot resume: %s started from %s, and %s has other weights; choose another output, or use "
            "--overwrite to replace it",
            job->workspace.given, stored->start_from, model->start_from);
    warnings_add(
        &job->loaded.warnings,
        "start_from: %s has changed since this run began, which keeps the weights that it began with",
        model->start_from);
    return true;
}

static bool expect_not_past(const Job *job, int64_t step) {
    return step <= job_last_step(job) ||
           FAIL(job->error, STATUS_BAD_INPUT,
                "cannot resume: %s is already at %g s, past the model's duration of %g s",
                job->workspace.given, seconds_at(job, step), job->model->duration / 1000);
}

/* Whether a checkpoint is of the run that extends the finished one at `base_step`, or of any run if that is
 * 0. A killed --overwrite may have left others. One that cannot be read stays in, to be reported when it is
 * tried. */
static bool belongs(Job *job, Entry entry, int64_t base_step, bool result_is_finished) {
    Pool *pool = &job->workspace.pool;
    CheckpointHeader header;
    if (entry.number < base_step)
        return false;
    if (!checkpoint_read_header(workspace_path(&job->workspace, pool, entry), pool, &header, &(Error){0}))
        return true;
    Model stored;
    bool lacks_snapshot = model_read_text(&stored, header.model_text, "", &(Error){0}) &&
                          result_is_finished && entry.number > base_step &&
                          model_has_snapshot_at(job->model, base_step) &&
                          !model_has_snapshot_at(&stored, base_step);
    model_free(&stored);
    return (!base_step || header.base_step == base_step) && !lacks_snapshot;
}

/* Returns false if it cannot be read, so that the next is to be asked. */
static bool take_over_from(Job *job, Entry entry) {
    Pool *pool = &job->workspace.pool;
    CheckpointHeader header;
    Model stored = {0};
    Error damage = {0};
    if (checkpoint_read_header(workspace_path(&job->workspace, pool, entry), pool, &header, &damage) &&
        model_read_text(&stored, header.model_text, "", &damage) && expect_not_past(job, entry.number)) {
        job->channels_apart = header.channels_apart;
        job->loaded.model.began_before_format_3 = header.began_before_format_3;
        if (model_keep_periods(&job->loaded.model, &stored, entry.number, job->error))
            model_keep_snapshots(&job->loaded.model, &stored, entry.number,
                                 entry.kind == ENTRY_FINAL && entry.number < job_last_step(job), job->error);
    }
    model_free(&stored);
    return error_none(&damage);
}

static bool list_checkpoints(Job *job, int64_t base_step, bool result_is_finished) {
    Entries all = stored_checkpoints(&job->workspace);
    for (size_t i = 0; i < all.count; i++)
        if (belongs(job, all.items[i], base_step, result_is_finished))
            PUSH(job->checkpoints, all.items[i]);
    free(all.items);
    for (size_t i = 0; i < job->checkpoints.count; i++)
        if (take_over_from(job, job->checkpoints.items[i]))
            break;
    return job->checkpoints.count > 0;
}

static Start leave_complete(Job *job, const StoredRun *stored) {
    Model *model = &job->loaded.model;
    const Workspace *workspace = &job->workspace;
    if (!records_alike(model, &stored->model)) {
        error_set(job->error, STATUS_BAD_INPUT,
                  "cannot resume: the model has changed in what it records, and %s is finished; give a "
                  "longer duration, or use --overwrite to run it again",
                  workspace->given);
        return START_NOTHING;
    }
    Model asked = *model;
    asked.earlier = stored->model.earlier;
    asked.earlier_count = stored->model.earlier_count;
    asked.record = stored->model.record;
    asked.start_from = stored->model.start_from;
    asked.checkpoint_every = stored->model.checkpoint_every;
    if (strcmp(model_write(&model->pool, &asked), model_write(&model->pool, &stored->model)) != 0)
        warnings_add(&job->loaded.warnings,
                     "%s is finished, so changes to analysis, checkpoint, limits, snapshots or `changes` "
                     "have no effect; use "
                     "--overwrite to run it again",
                     workspace->given);
    /* A job may have been killed while it cleared up. With a base, what is there is an extension's. */
    int64_t step = stored->summary.step;
    if (!workspace_has(workspace, (Entry){ENTRY_BASE, step}))
        retain_after_finish(job, workspace_has(workspace, (Entry){ENTRY_FINAL, step}) ? step : -1);
    if (job_speaks(job))
        notify("%s is complete already", workspace->given);
    return START_NOTHING;
}

/* The finished result becomes the first file of the longer run's output. */
static Start resume_finished(Job *job, const StoredRun *stored) {
    Workspace *workspace = &job->workspace;
    int64_t step = stored->summary.step;
    bool longer = step < job_last_step(job);
    if (!expect_not_past(job, step) ||
        !model_keep_snapshots(&job->loaded.model, &stored->model, step, longer, job->error))
        return START_NOTHING;
    if (!longer)
        return leave_complete(job, stored);
    const char *final = workspace_path(workspace, &workspace->pool, (Entry){ENTRY_FINAL, step});
    if (!path_exists(final))
        error_set(job->error, STATUS_BAD_INPUT, "cannot extend %s: its final checkpoint, %s, is not there",
                  workspace->given, final);
    else if (workspace_can_publish(workspace, job->error) &&
             workspace_duplicate(workspace, workspace->result,
                                 workspace_path(workspace, &workspace->pool, (Entry){ENTRY_BASE, step}),
                                 job->error))
        list_checkpoints(job, step, true);
    return START_FROM_CHECKPOINT;
}

/* The extension's own files stay, so that it can go on later. */
static Start return_to_finished(Job *job, int64_t step, int64_t reached) {
    Workspace *workspace = &job->workspace;
    if (workspace_duplicate(workspace, workspace_path(workspace, &workspace->pool, (Entry){ENTRY_BASE, step}),
                            workspace->result, job->error))
        notify("%s is the finished run of %g s again; its extension had reached %g s, and goes on if you "
               "resume with a "
               "longer duration",
               workspace->given, seconds_at(job, step), seconds_at(job, reached));
    return START_NOTHING;
}

static Start resume_unfinished(Job *job, const StoredRun *stored) {
    int64_t base_step = workspace_newest(&job->workspace, ENTRY_BASE);
    job->published_step = stored->has_result ? stored->summary.step : 0;
    if (stored->has_result && base_step == job_last_step(job))
        return return_to_finished(job, base_step, stored->summary.step);
    /* What cannot be read may be a finished result, unless a checkpoint shows that a run was under way. */
    bool may_replace = error_none(&stored->unreadable) || workspace_newest(&job->workspace, ENTRY_CHECKPOINT);
    if (!expect_not_past(job, job->published_step))
        return START_NOTHING;
    if (may_replace && list_checkpoints(job, base_step, false))
        return START_FROM_CHECKPOINT;
    if (!error_none(&stored->unreadable))
        error_set(job->error, stored->unreadable.status, "cannot resume: %s; use --overwrite to replace it",
                  stored->unreadable.message);
    else if (stored->has_result && model_keep_snapshots(&job->loaded.model, &stored->model,
                                                        stored->summary.step, false, job->error))
        notify("warning: %s is unfinished but has no checkpoint, so the run starts afresh",
               job->workspace.given);
    return error_none(job->error) ? start_afresh(job) : START_NOTHING;
}

static Start resume(Job *job, const StoredRun *stored) {
    /* With a quarter more, for the result that goes with it. */
    job->checkpoint_seconds = stored->has_result ? 1.25 * stored->summary.checkpoint_seconds : 0;
    if (stored->has_model && !(keep_learned(job, &stored->model) &&
                               model_continues(job->model, &stored->model, stored->model_path, job->error)))
        return START_NOTHING;
    if (stored->has_result &&
        !changes_continue(job->model, &stored->model, stored->summary.step, stored->model_path, job->error))
        return START_NOTHING;
    if (!stored_run_is(stored, STATUS_RUNAWAY))
        return stored_run_is(stored, STATUS_OK) ? resume_finished(job, stored)
                                                : resume_unfinished(job, stored);
    error_set(job->error, STATUS_RUNAWAY,
              "%s ran away at %g s, and cannot be resumed; use --overwrite to start afresh",
              job->workspace.given, seconds_at(job, stored->summary.step));
    return START_NOTHING;
}

/* A live simulation takes its past from the stored run. A checkpoint may be newer than the result. */
static bool repeat_changes(Job *job, const StoredRun *stored) {
    Loaded *loaded = &job->loaded;
    Pool *pool = &job->workspace.pool;
    const char *text = stored->has_result ? stored->summary.model_text : NULL;
    int64_t step = stored->has_result ? stored->summary.step : -1;
    Entries checkpoints = stored_checkpoints(&job->workspace);
    if (!checkpoints.count && !stored_run_is(stored, STATUS_OK))
        text = NULL; /* it starts afresh */
    CheckpointHeader header;
    for (size_t i = checkpoints.count; i-- > 0;) {
        if (checkpoints.items[i].number >= step &&
            checkpoint_read_header(workspace_path(&job->workspace, pool, checkpoints.items[i]), pool, &header,
                                   &(Error){0}) &&
            (checkpoints.items[i].number > step || !text || strlen(header.model_text) > strlen(text))) {
            text = header.model_text;
            step = checkpoints.items[i].number;
        }
    }
    free(checkpoints.items);
    while (text && loaded->next_planned < loaded->planned_count &&
           loaded->planned[loaded->next_planned].step <= step)
        loaded->next_planned++;
    return !text || !model_can_continue(job->model, &stored->model) ||
           editor_repeat(loaded_editor(loaded), text, step, job->error);
}

static bool lock_output(Job *job, const Source *source) {
    Workspace *workspace = &job->workspace;
    struct stat status;
    bool is_data = false;
    for (size_t i = 0; i < job->model->files.count; i++)
        is_data |= path_same_file(workspace->result, job->model->files.items[i]->path);
    if (is_data || path_same_file(workspace->result, source->path) ||
        path_same_file(workspace->result, path_expand(&workspace->pool, job->model->start_from)))
        return FAIL(job->error, STATUS_BAD_INPUT, "the output %s is one of the run's own inputs",
                    workspace->given);
    if (lstat(workspace->result, &status) == 0 && !S_ISREG(status.st_mode))
        return FAIL(job->error, STATUS_BAD_INPUT, "the output %s is not a plain file", workspace->given);
    if (!job->settings->overwrite)
        workspace_adopt_folder(workspace);
    return workspace_lock(workspace, job->error);
}

static Start choose(Job *job, const Source *source, int64_t point) {
    Workspace *workspace = &job->workspace;
    if (job->settings->resume) {
        StoredRun stored;
        stored_run_read(&stored, workspace);
        if (stored.has_model)
            source_read_as_stored(source, point, &stored.model, &job->loaded);
        Start start = !source->is_live || repeat_changes(job, &stored) ? resume(job, &stored) : START_NOTHING;
        stored_run_free(&stored);
        return start;
    }
    Entries checkpoints = stored_checkpoints(workspace);
    free(checkpoints.items);
    if (job->settings->overwrite || !(path_exists(workspace->result) || checkpoints.count))
        return start_afresh(job);
    error_set(job->error, STATUS_BAD_INPUT,
              "%s exists already; add --overwrite to replace it, or --resume to go on with it",
              path_exists(workspace->result) ? workspace->given : workspace->folder);
    return START_NOTHING;
}

static Start lead(Job *job, const Source *source, int64_t point) {
    Loaded *loaded = &job->loaded;
    Start start = source_load(source, point, loaded, job->error) && lock_output(job, source)
                      ? choose(job, source, point)
                      : START_NOTHING;
    if (!error_none(job->error))
        return START_NOTHING;
    model_find_replaced_weights(job->model, &loaded->warnings);
    warnings_add_lines(&job->warnings, warnings_lines(&loaded->warnings));
    warnings_show(&job->warnings);
    if (start != START_NOTHING && workspace_can_publish(&job->workspace, job->error))
        job->model_text = model_write_checked(&loaded->model.pool, job->model, job->error);
    return start;
}

Start job_choose_start(Job *job, const Source *source, int64_t point) {
    const Team *team = job->team;
    Start start = START_NOTHING;
    if (team_leads(team)) {
        source->summaries->with_team = &job->synapse_files;
        start = lead(job, source, point);
        source->summaries->with_team = NULL;
        synapse_files_dismiss(&job->synapse_files);
    } else {
        synapse_files_help(&job->synapse_files);
    }
    team_broadcast(team, &start, sizeof start);
    if (!team_agree(team, job->error) || start == START_NOTHING)
        return START_NOTHING;
    team_broadcast(team, &job->published_step, sizeof job->published_step);
    team_broadcast(team, &job->channels_apart, sizeof job->channels_apart);
    job->model_text = team_broadcast_string(team, &job->workspace.pool, job->model_text);
    if (!team_leads(team))
        model_read_text(&job->loaded.model, job->model_text, "rank 0's model", job->error);
    team_broadcast(team, &job->loaded.model.began_before_format_3, sizeof(bool));
    return team_agree(team, job->error) ? start : START_NOTHING;
}
