/* Finds an earlier run's final weights, and loads them. */
#include "job/load/learned.h"

#include "base/path.h"
#include "io/formats/data_reader.h"
#include "io/store/checkpoint.h"
#include "io/store/result.h"
#include "model/cell_values.h"
#include "model/changes/stages.h"
#include "network/schemes.h"

#include <string.h>

/* The earlier run may have read the same file in the old way. */
static bool same_file(const DataFile *file, const DataFile *old) {
    if (!file || !old || file->checksum == old->checksum)
        return !file == !old;
    DataFile again = *file;
    Warnings repeated = {0};
    again.old_reading = old->old_reading;
    bool same = file->old_reading != old->old_reading &&
                data_read(&again, NULL, NULL, &repeated, &(Error){0}) && again.checksum == old->checksum;
    warnings_free(&repeated);
    return same;
}

/* The model's values will follow the earlier run's wiring seed. */
static bool same_pairs(const Model *model, const ProjectionSpec *spec, const Model *earlier,
                       const ProjectionSpec *old, bool of_delays) {
    Model seeded = *model;
    seeded.wiring_seed = earlier->wiring_seed;
    return pairs_checksum(&seeded, spec, of_delays ? spec->delay_expression : spec->p_expression) ==
           pairs_checksum(earlier, old, of_delays ? old->delay_expression : old->p_expression);
}

static bool same_wiring(const Model *model, const ProjectionSpec *spec, const Model *earlier,
                        const ProjectionSpec *old) {
    return same_file(spec->file, old->file) && spec->p == old->p && spec->connectivity == old->connectivity &&
           spec->repeats == old->repeats && skips_self(spec) == skips_self(old) &&
           model->groups[spec->from].size == earlier->groups[old->from].size &&
           model->groups[spec->to].size == earlier->groups[old->to].size &&
           same_pairs(model, spec, earlier, old, false);
}

/* Where delays differ between synapses, they fix the order in which the weights are kept. */
static bool delays_match(const Model *model, const ProjectionSpec *spec, const Model *earlier,
                         const ProjectionSpec *old) {
    const Distribution *ours = &spec->delay, *theirs = &old->delay;
    return (!has_own_delays(spec) && !has_own_delays(old)) ||
           (model->dt == earlier->dt && ours->kind == theirs->kind && ours->mean == theirs->mean &&
            ours->sd == theirs->sd && ours->low == theirs->low && ours->high == theirs->high &&
            same_pairs(model, spec, earlier, old, true));
}

static bool describe_weights(Loaded *loaded, const Model *earlier, const Measured *measured, Error *error) {
    Model *model = &loaded->model;
    bool any = false;
    for (int k = 0; k < model->projection_count; k++) {
        ProjectionSpec *spec = &model->projections[k];
        int old = model_find_projection(earlier, spec->name);
        if (old < 0 || !has_final_weights(&earlier->projections[old])) {
            if (spec->j.kind == DISTRIBUTION_LEARNED)
                return FAIL(error, STATUS_BAD_INPUT,
                            "start_from: %s has no learned weights for projection '%s'", model->start_from,
                            spec->name);
            continue;
        }
        if (!same_wiring(model, spec, earlier, &earlier->projections[old]))
            return FAIL(error, STATUS_BAD_INPUT,
                        "start_from: projection '%s' has another p, other wiring or other numbers of cells "
                        "than in %s",
                        spec->name, model->start_from);
        const bool delays_fit = delays_match(model, spec, earlier, &earlier->projections[old]);
        if (spec->synapse.unit != earlier->projections[old].synapse.unit || !delays_fit)
            return FAIL(error, STATUS_BAD_INPUT,
                        "start_from: projection '%s' takes the weights of %s, so it needs %s", spec->name,
                        model->start_from,
                        !delays_fit ? has_own_delays(&earlier->projections[old])
                                          ? "the same delays and dt"
                                          : "one delay for all its synapses"
                                    : "the same key for them, j or weight, and the same unit");
        double values[] = {measured->j_mean[old], measured->j_sd[old], measured->j_low[old],
                           measured->j_high[old]};
        for (size_t i = 0; i < LENGTH(values); i++)
            values[i] = fabs(values[i]) < 1e-30 ? 0 : values[i]; /* as a model file can state them */
        if (spec->j.kind == DISTRIBUTION_LEARNED && (spec->j.mean != values[0] || spec->j.sd != values[1]))
            warnings_add(&loaded->warnings,
                         "start_from: the weights of '%s' in %s are not the learned ones that the "
                         "model describes, and take their place",
                         spec->name, model->start_from);
        spec->j = (Distribution){DISTRIBUTION_LEARNED, values[0], values[1], values[2], values[3]};
        any = true;
    }
    return any || FAIL(error, STATUS_BAD_INPUT,
                       "start_from: no projection of this model shares its name with a plastic one in %s",
                       model->start_from);
}

static void warn_about_lost_weights(Loaded *loaded, const Model *earlier) {
    for (const ProjectionSpec *old = earlier->projections;
         old < earlier->projections + earlier->projection_count; old++)
        if (is_plastic(old) && model_find_projection(&loaded->model, old->name) < 0)
            warnings_add(&loaded->warnings,
                         "start_from: the weights that '%s' learned in %s are not used, as this "
                         "model has no projection of that name",
                         old->name, loaded->model.start_from);
}

static void warn_about_seed(Loaded *loaded, const Model *earlier) {
    const Model *model = &loaded->model;
    bool draws_spikes = model->drive_count > 0;
    for (int g = model->population_count; g < model->group_count; g++)
        draws_spikes |= !model->groups[g].file;
    if (draws_spikes && model->seed == earlier->seed)
        warnings_add(&loaded->warnings,
                     "start_from: this run has the seed of %s, so its inputs and drives repeat the very "
                     "spikes that the "
                     "weights learned from; give each stage a `seed` of its own, or extend the earlier run "
                     "with --resume",
                     model->start_from);
}

/* While a finished run is being extended, it is still the one that has final weights. */
static bool read_finished(Loaded *loaded, const Workspace *workspace, Model *earlier, Summary *summary,
                          Error *error) {
    if (!result_read(workspace->given, earlier, summary, error))
        return false;
    Entry base = {ENTRY_BASE, workspace_newest(workspace, ENTRY_BASE)};
    if (summary->outcome == STATUS_STOPPED && base.number) {
        model_free(earlier);
        if (!result_read(workspace_path(workspace, &loaded->model.pool, base), earlier, summary, error))
            return false;
        warnings_add(&loaded->warnings,
                     "start_from: %s is being extended, so the weights are those of its finished %g s",
                     loaded->model.start_from, earlier->duration / 1000);
    }
    return summary->outcome == STATUS_OK ||
           FAIL(error, STATUS_BAD_INPUT, "start_from: %s is not a complete result", loaded->model.start_from);
}

static bool has_learned_weights(const Model *model) {
    for (int k = 0; k < model->projection_count; k++)
        if (model->projections[k].j.kind == DISTRIBUTION_LEARNED)
            return true;
    return false;
}

bool learned_describe(Loaded *loaded, Training *training, Error *error) {
    Model *model = &loaded->model;
    const char *path = path_expand(&model->pool, model->start_from);
    /* A stored model describes its weights itself, so its theory does not need the earlier run. */
    if (!path || (has_learned_weights(model) && !path_exists(path)))
        return !path || cell_values_check(model, error);
    Workspace workspace = workspace_of(path);
    Model earlier;
    Summary summary;
    if (read_finished(loaded, &workspace, &earlier, &summary, error)) {
        if (model->wiring_seed_given && model->wiring_seed != earlier.wiring_seed)
            error_set(error, STATUS_BAD_INPUT, "start_from: wiring_seed must be that of %s; leave it out",
                      model->start_from);
        else if (describe_weights(loaded, &earlier, &summary.measured, error))
            model->wiring_seed = earlier.wiring_seed;
        warn_about_lost_weights(loaded, &earlier);
        warn_about_seed(loaded, &earlier);
        if (training)
            *training =
                (Training){workspace_find(&workspace, &model->pool, (Entry){ENTRY_FINAL, summary.step}),
                           pool_format(&model->pool, "%s", summary.model_text), summary.step};
    }
    model_free(&earlier);
    workspace_close(&workspace);
    return error_none(error) && cell_values_check(model, error);
}

bool learned_are_there(const Model *model, const Training *training, Error *error) {
    if (!has_learned_weights(model) || (training->checkpoint && path_exists(training->checkpoint)))
        return true;
    if (!model->start_from)
        return FAIL(error, STATUS_BAD_INPUT,
                    "j: {learned: ...} only describes weights; start_from must say where they are");
    if (!training->checkpoint)
        return FAIL(error, STATUS_BAD_INPUT, "start_from: %s is not there", model->start_from);
    return FAIL(error, STATUS_BAD_INPUT,
                "start_from: the weights of %s were in its final checkpoint, %s, which is not there",
                model->start_from, training->checkpoint);
}

bool learned_rebuild(const Team *team, Rebuilt *rebuilt, Model *earlier, ProjectionSpec *spec,
                     const Kernels *kernels, const Training *training, Error *error) {
    *rebuilt = (Rebuilt){0};
    if (is_plastic(spec)) {
        spec->j.kind = DISTRIBUTION_LEARNED; /* so that the initial weights are not looked for */
        Pool pool = {0};
        CheckpointHeader header = {0};
        if (team_leads(team))
            checkpoint_read_header(training->checkpoint, &pool, &header, error);
        earlier->began_before_format_3 = header.began_before_format_3;
        team_broadcast(team, &earlier->began_before_format_3, sizeof(bool));
        pool_free(&pool);
    }
    projection_create(&rebuilt->projection, scheme_for(earlier, spec), earlier, spec, team->share, kernels,
                      &rebuilt->channel);
    if (!has_final_weights(spec))
        return true;
    State state = {0};
    bool readable = checkpoint_prepare(team, training->checkpoint, earlier, &state, error);
    scheme_list_state(&rebuilt->projection, &state);
    if (readable && checkpoint_read(team, training->checkpoint, training->model_text, &state, error))
        scheme_restored(&rebuilt->projection, training->step);
    state_free(&state);
    return error_none(error);
}

static void load_projection(const Team *team, Projection *projection, Model *earlier,
                            const Training *training, Error *error) {
    ProjectionSpec *spec = &earlier->projections[model_find_projection(earlier, projection->spec->name)];
    spec->loaded = projection->spec->loaded;
    spec->repeats = projection->spec->repeats;
    Rebuilt old;
    if (learned_rebuild(team, &old, earlier, spec, projection->kernels, training, error))
        projection_copy_weights(projection, &old.projection);
    projection_free(&old.projection);
}

bool learned_load(const Team *team, Network *network, const Training *training, Error *error) {
    const Model *model = network->model;
    if (!has_learned_weights(model))
        return true;
    Pool pool = {0};
    Training shared = {.step = training->step};
    shared.checkpoint = team_broadcast_string(team, &pool, training->checkpoint);
    shared.model_text = team_broadcast_string(team, &pool, training->model_text);
    team_broadcast(team, &shared.step, sizeof shared.step);
    Model earlier, unchanged = {0};
    if (model_read_text(&earlier, shared.model_text, model->start_from, error))
        model_take_last_stage(&earlier, &unchanged, error);
    for (int k = 0; team_agree(team, error) && k < model->projection_count; k++)
        if (model->projections[k].j.kind == DISTRIBUTION_LEARNED)
            load_projection(team, &network->projections[k], &earlier, &shared, error);
    model_free(&earlier);
    model_free(&unchanged);
    pool_free(&pool);
    return error_none(error);
}
