#include "api/learned.h"

#include "io/checkpoint.h"
#include "io/result.h"

#include <string.h>

static bool same_wiring(const Model *model, const ProjectionSpec *spec, const Model *earlier,
                        const ProjectionSpec *old) {
    return spec->p == old->p && model->groups[spec->from].size == earlier->groups[old->from].size &&
           model->groups[spec->to].size == earlier->groups[old->to].size;
}

static bool describe_weights(Model *model, const Model *earlier, const Measured *measured, Error *error) {
    bool any = false;
    for (int k = 0; k < model->projection_count; k++) {
        ProjectionSpec *spec = &model->projections[k];
        int old = model_find_projection(earlier, spec->name);
        if (old < 0 || !(is_plastic(&earlier->projections[old]) ||
                         earlier->projections[old].j.kind == WEIGHTS_LEARNED)) {
            if (spec->j.kind == WEIGHTS_LEARNED)
                return FAIL(error, STATUS_BAD_INPUT,
                            "start_from: %s has no learned weights for projection '%s'", model->start_from,
                            spec->name);
            continue;
        }
        if (!same_wiring(model, spec, earlier, &earlier->projections[old]))
            return FAIL(error, STATUS_BAD_INPUT,
                        "start_from: projection '%s' has another p or other numbers of cells than in %s",
                        spec->name, model->start_from);
        double values[] = {measured->j_mean[old], measured->j_sd[old], measured->j_low[old],
                           measured->j_high[old]};
        for (size_t i = 0; i < LENGTH(values); i++)
            values[i] = fabs(values[i]) < 1e-30 ? 0 : values[i]; /* as a model file can state them */
        spec->j = (Weights){WEIGHTS_LEARNED, values[0], values[1], values[2], values[3]};
        any = true;
    }
    return any || FAIL(error, STATUS_BAD_INPUT,
                       "start_from: no projection of this model shares its name with a plastic one in %s",
                       model->start_from);
}

bool learned_describe(Model *model, Error *error) {
    /* A stored model describes its weights itself, so its theory does not need the earlier run. */
    for (int k = 0; k < model->projection_count; k++)
        if (model->projections[k].j.kind == WEIGHTS_LEARNED && !path_exists(model->start_from))
            return true;
    Model earlier;
    Summary summary;
    if (result_read(model->start_from, &earlier, &summary, error)) {
        if (summary.outcome != STATUS_OK)
            error_set(error, STATUS_BAD_INPUT, "start_from: %s is not a complete result", model->start_from);
        if (model->wiring_seed_given && model->wiring_seed != earlier.wiring_seed)
            error_set(error, STATUS_BAD_INPUT, "start_from: wiring_seed must be that of %s; leave it out",
                      model->start_from);
        model->wiring_seed = earlier.wiring_seed;
        describe_weights(model, &earlier, &summary.measured, error);
    }
    model_free(&earlier);
    return error_none(error);
}

/* Weights are stored in their scheme's own terms, so the earlier projection is rebuilt to read them. */
static bool load_projection(const Team *team, Projection *projection, const Model *earlier, int64_t step,
                            const char *path, Error *error) {
    Projection old;
    Channel channel = {0};
    State state = {0};
    projection_create(&old, earlier,
                      &earlier->projections[model_find_projection(earlier, projection->spec->name)],
                      team->share, projection->kernels, &channel);
    projection_list_state(&old, &state);
    if (checkpoint_read(team, path, &state, error)) {
        projection_restored(&old, step);
        projection_copy_weights(projection, &old);
    }
    state_free(&state);
    projection_free(&old);
    return error_none(error);
}

bool learned_load(const Team *team, Network *network, Error *error) {
    const Model *model = network->model;
    Workspace workspace = workspace_of(model->start_from);
    Model earlier;
    Summary summary;
    const char *path = NULL;
    if (result_read(model->start_from, &earlier, &summary, error)) {
        path = workspace_path(&workspace, &earlier.pool, (Entry){ENTRY_FINAL, summary.step});
        if (!path_exists(path))
            error_set(error, STATUS_BAD_INPUT,
                      "start_from: the weights of %s were in its final checkpoint, %s, which is not there",
                      model->start_from, path);
        const char *text = checkpoint_model(path, &earlier.pool, error);
        if (text && strcmp(text, summary.model_text) != 0)
            error_set(error, STATUS_BAD_INPUT, "start_from: %s belongs to another run than %s", path,
                      model->start_from);
    }
    for (int k = 0; team_agree(team, error) && k < model->projection_count; k++)
        if (model->projections[k].j.kind == WEIGHTS_LEARNED)
            load_projection(team, &network->projections[k], &earlier, summary.step, path, error);
    model_free(&earlier);
    workspace_close(&workspace);
    return error_none(error);
}
