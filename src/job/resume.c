/* Loads a checkpoint, and falls back to the one before if it is damaged. */
#include "job/stages.h"

#include "io/store/checkpoint.h"
#include "job/changing.h"
#include "job/prediction.h"
#include "job/retention.h"
#include "job/saving.h"
#include "model/edit/continuation.h"

/* Returns the text of its model, on rank 0, and says how many of that one's changes it has had `made`. */
static const char *check_header(Job *job, const char *path, int64_t step, State *state, size_t *made,
                                Error *error) {
    CheckpointHeader header = {0};
    Model stored = {0};
    if (checkpoint_read_header(path, &state->pool, &header, error) &&
        model_read_text(&stored, header.model_text, path, error) &&
        model_continues(job->model, &stored, path, error) &&
        changes_continue(job->model, &stored, step, path, error)) {
        *made = model_changes_by(&stored, step);
        state->has_new_streams = job->model->earlier_count > 0;
        warnings_add_lines(&job->loaded.warnings, header.warnings);
        warnings_add_lines(&job->warnings, header.warnings);
    }
    model_free(&stored);
    return header.model_text;
}

static bool load_checkpoint(Job *job, Entry entry, Error *error) {
    State state = {0};
    const char *path = workspace_path(&job->workspace, &state.pool, entry);
    size_t made = 0;
    const char *text =
        team_leads(job->team) ? check_header(job, path, entry.number, &state, &made, error) : NULL;
    team_broadcast(job->team, &made, sizeof made);
    if (team_agree(job->team, error) && job_seek_changes(job, entry.number, made, error) &&
        checkpoint_prepare(job->team, path, job->model, &state, error)) {
        job_list_state(job, &state, 0);
        if (checkpoint_read(job->team, path, text, &state, error) &&
            journal_restored(&job->recorder.journal, error))
            simulation_restored(&job->simulation);
    }
    state_free(&state);
    return error_none(error);
}

static void warn_if_past_burn_in(Job *job) {
    const Model *model = job->model;
    int64_t first_step = job->simulation.statistics.progress.first_step;
    if (first_step != model_steps(model, model->burn_in))
        warnings_add(
            &job->warnings,
            "statistics keep their start at %g s, as the run was already past the new burn-in of %g s",
            model_time(model, first_step) / 1000, model->burn_in / 1000);
}

bool job_resume(Job *job) {
    bool leads = team_leads(job->team);
    Entries *entries = &job->checkpoints;
    team_broadcast(job->team, &entries->count, sizeof entries->count);
    RESERVE(*entries, entries->count);
    team_broadcast(job->team, entries->items, entries->count * sizeof(Entry));
    size_t tried = 0;
    for (; tried < entries->count && job->kept_step < 0 && error_none(job->error); tried++) {
        Error damage = {0};
        if (load_checkpoint(job, entries->items[tried], &damage))
            job->kept_step = entries->items[tried].number;
        else if (damage.status == STATUS_BAD_INPUT)
            *job->error = damage;
        else if (tried + 1 == entries->count)
            error_set(job->error, STATUS_FAILURE,
                      "cannot resume, as no checkpoint is whole: %s; use --overwrite to start afresh",
                      damage.message);
        else if (leads)
            notify("warning: %s; falling back to the checkpoint before", damage.message);
    }
    if (!error_none(job->error))
        return false;
    warn_if_past_burn_in(job);
    if (!job_make_due_changes(job))
        return false;
    /* The result may point to parts that are about to be written again. */
    if (job->kept_step < job->published_step && !(job_settle_model(job, false) && job_publish(job)))
        return false;
    if (leads)
        retain_after_resume(job);
    if (job_speaks(job))
        notify("resuming at %g s", model_time(job->model, job->kept_step) / 1000);
    return true;
}
