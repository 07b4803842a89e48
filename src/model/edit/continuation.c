/* Compares a model with the one that a result or a checkpoint stores. */
#include "model/edit/continuation.h"

#include "model/changes/change_keys.h"
#include "model/file/schema.h"

#include <stdlib.h>
#include <string.h>

void model_take_learned(Model *model, const Model *stored) {
    if (!model->start_from || !stored->start_from)
        return;
    if (!model->wiring_seed_given)
        model->wiring_seed = stored->wiring_seed;
    for (int k = 0; k < model->projection_count; k++) {
        int old = model_find_projection(stored, model->projections[k].name);
        if (old >= 0 && stored->projections[old].j.kind == DISTRIBUTION_LEARNED)
            model->projections[k].j = stored->projections[old].j;
    }
}

bool model_learned_alike(const Model *a, const Model *b) {
    bool alike = a->projection_count == b->projection_count && a->wiring_seed == b->wiring_seed;
    for (int k = 0; alike && k < a->projection_count; k++) {
        const Distribution *ours = &a->projections[k].j, *theirs = &b->projections[k].j;
        if (ours->kind == DISTRIBUTION_LEARNED || theirs->kind == DISTRIBUTION_LEARNED)
            alike = ours->kind == theirs->kind && ours->mean == theirs->mean && ours->sd == theirs->sd &&
                    ours->low == theirs->low && ours->high == theirs->high;
    }
    return alike;
}

bool model_continues(const Model *model, const Model *stored, const char *path, Error *error) {
    Model old = *stored;
    old.duration = model->duration;
    old.burn_in = model->burn_in;
    old.checkpoint_every = model->checkpoint_every;
    old.final_checkpoint = model->final_checkpoint;
    old.max_rate = model->max_rate;
    old.max_weight = model->max_weight;
    old.start_from = old.start_from && model->start_from ? model->start_from : old.start_from;
    Model now = *model;
    old.only_what_is_simulated = now.only_what_is_simulated = true;
    if (model->files.count == stored->files.count)
        for (size_t i = 0; i < model->files.count; i++)
            if (model->files.items[i]->checksum != stored->files.items[i]->checksum &&
                model->dt == stored->dt)
                return FAIL(error, STATUS_BAD_INPUT,
                            "cannot resume: the contents of %s have changed since %s was written; put the "
                            "earlier file back, choose another output, or use --overwrite",
                            model->files.items[i]->path, path);
    Pool pool = {0};
    const char *was = model_write(&pool, &old), *is = model_write(&pool, &now);
    size_t line = 0, at = 0;
    for (; was[at] && was[at] == is[at]; at++)
        line = was[at] == '\n' ? at + 1 : line;
    bool same = was[at] == is[at];
    if (!same)
        error_set(error, STATUS_BAD_INPUT,
                  "cannot resume: the model has changed since %s was written\n  was: %.*s\n  now: %.*s\n"
                  "Undo the change, choose another output, or use --overwrite to replace what is there.",
                  path, (int)LESSER(strcspn(was + line, "\n"), 400), was + line,
                  (int)LESSER(strcspn(is + line, "\n"), 400), is + line);
    pool_free(&pool);
    return same;
}

bool changes_continue(const Model *model, const Model *stored, int64_t step, const char *path, Error *error) {
    const size_t made = model_changes_by(stored, step);
    for (size_t c = 0; c < GREATER(made, model_changes_by(model, step - 1)) && error_none(error); c++) {
        Pool pool = {0};
        const char *was = c < made ? change_essence(&pool, stored, &stored->changes.items[c]) : "none",
                   *is = c < model->changes.count ? change_essence(&pool, model, &model->changes.items[c])
                                                  : "none";
        if (strcmp(was, is) != 0)
            error_set(error, STATUS_BAD_INPUT,
                      "cannot resume: %s is at %g s, and its changes up to then are not the model's\n  was: "
                      "%.400s\n  now: %.400s\n"
                      "Only changes that lie ahead can be added, altered or removed.",
                      path, model_time(stored, step) / 1000, was, is);
        pool_free(&pool);
    }
    return error_none(error);
}

bool model_can_continue(const Model *model, const Model *stored) {
    Pool pool = {0};
    Model trial = *model;
    trial.projections =
        pool_copy(&pool, model->projections, (size_t)model->projection_count, sizeof(ProjectionSpec));
    model_take_learned(&trial, stored);
    bool can = model_continues(&trial, stored, "", &(Error){0});
    pool_free(&pool);
    return can;
}

bool model_has_snapshot_at(const Model *model, int64_t step) {
    for (size_t i = 0; i < model->snapshot_count; i++)
        if (model_steps(model, model->snapshot_times[i]) == step)
            return true;
    return false;
}

static void add_snapshot(Model *model, double time) {
    if (model_has_snapshot_at(model, model_steps(model, time)))
        return;
    size_t at = model->snapshot_count++;
    for (; at > 0 && model->snapshot_times[at - 1] > time; at--)
        model->snapshot_times[at] = model->snapshot_times[at - 1];
    model->snapshot_times[at] = time;
}

bool model_keep_snapshots(Model *model, const Model *stored, int64_t step, bool ended, Error *error) {
    for (size_t i = 0; i < model->snapshot_count; i++) {
        int64_t wanted = model_steps(model, model->snapshot_times[i]);
        if (wanted < step && !model_has_snapshot_at(stored, wanted))
            return FAIL(error, STATUS_BAD_INPUT,
                        "cannot resume: record.synapses.times has %g s, but the run is at %g s and took no "
                        "snapshot then",
                        model->snapshot_times[i] / 1000, model_time(model, step) / 1000);
    }
    double *times = NEW(&model->pool, double, model->snapshot_count + stored->snapshot_count);
    for (size_t i = 0; i < model->snapshot_count; i++)
        times[i] = model->snapshot_times[i];
    model->snapshot_times = times;
    for (size_t i = 0; i < stored->snapshot_count; i++) {
        double time = stored->snapshot_times[i];
        if (isinf(time) ? ended : model_steps(stored, time) <= step)
            add_snapshot(model, isinf(time) ? stored->duration : time);
    }
    return true;
}
