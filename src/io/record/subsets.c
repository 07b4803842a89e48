/* /subsets, and the mean weights between them under /weights. */
#include "io/record/recording.h"

#include "measure/subset_weights.h"
#include "model/model.h"

typedef struct {
    const Membership *pres, *posts;
    Stream *time, *mean;
} Between;

static void *create(Recorder *recorder, Error *error) {
    (void)error;
    const Model *model = recorder->model;
    const Membership *memberships = recorder->simulation->totals.memberships;
    Between *all = NEW(&recorder->pool, Between, model->projection_count);
    for (int k = 0; k < model->projection_count; k++) {
        const ProjectionSpec *spec = &model->projections[k];
        all[k] = (Between){&memberships[spec->from], &memberships[spec->to]};
        uint64_t pairs = (uint64_t)all[k].pres->count * (uint64_t)all[k].posts->count;
        if (!is_plastic(spec) || !pairs)
            continue;
        all[k].time =
            journal_add(&recorder->journal, ELEMENT_F64, 0, "ms", "/weights/%s/subsets/time", spec->name);
        all[k].mean =
            journal_add(&recorder->journal, ELEMENT_F64, pairs, weight_unit_name(spec->synapse.unit),
                        "/weights/%s/subsets/mean", spec->name);
    }
    return all;
}

static int64_t on_time(Recorder *recorder, void *own, int64_t step) {
    const Model *model = recorder->model;
    const Simulation *simulation = recorder->simulation;
    const size_t interval = offsetof(RecordSettings, subset_interval);
    if (!model->subset_count)
        return INT64_MAX;
    if (model_next_multiple(model, step, interval) == step ||
        (recorder->final && model_period(model, model_period_at(model, step))->subset_interval > 0))
        for (int k = 0; k < model->projection_count; k++) {
            const Between *between = (const Between *)own + k;
            if (!between->time)
                continue;
            Pool pool = {0};
            double *means = NEW(&pool, double, between->mean->layout.width);
            subset_weights_measure(simulation->team, &simulation->network.projections[k], between->pres,
                                   between->posts, means);
            stream_append(between->mean, means, between->mean->layout.width);
            stream_append(between->time, &(double){model_time(model, step)}, 1);
            pool_free(&pool);
        }
    return model_next_multiple(model, step + 1, interval);
}

static void describe(Recorder *recorder, void *own, File *file) {
    const Model *model = recorder->model;
    for (int k = 0; k < model->projection_count; k++) {
        if (!((const Between *)own)[k].time)
            continue;
        Pool pool = {0};
        const ProjectionSpec *spec = &model->projections[k];
        const char *path = pool_format(&pool, "/weights/%s/subsets", spec->name);
        h5_set_string(file, path, "from", model->groups[spec->from].name);
        h5_set_string(file, path, "to", model->groups[spec->to].name);
        pool_free(&pool);
    }
    for (int s = 0; s < model->subset_count; s++) {
        Pool pool = {0};
        const Subset *subset = &model->subsets[s];
        const char *path = pool_format(&pool, "/subsets/%s", subset->name);
        h5_put_ids(file, path, subset_cells(&pool, model, subset).cells, subset->size);
        h5_set_string(file, path, "of", model->groups[subset->group].name);
        H5_SET_INTEGER(file, path, "number", s);
        pool_free(&pool);
    }
}

const Recording recording_subsets = {.create = create, .on_time = on_time, .describe = describe};
