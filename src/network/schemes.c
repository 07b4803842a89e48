/* The tables of storage schemes and of plasticity engines. */
#include "network/schemes.h"

#include "network/plasticity/learning.h"
#include "network/plasticity/migration.h"

extern const Storage storage_bit_rows, storage_counted_lists, storage_weighted_lists, storage_rows_by_delay;
extern const Engine engine_lazy, engine_fine_replay, engine_replay, engine_stepped;

/* Each table has the fastest first. */
static const Storage *const storages[] = {&storage_bit_rows, &storage_counted_lists, &storage_weighted_lists,
                                          &storage_rows_by_delay};
static const Engine *const engines[] = {&engine_lazy, &engine_fine_replay, &engine_replay, &engine_stepped};

static const Storage *storage_for(const ProjectionSpec *spec) {
    for (size_t i = 0; i < LENGTH(storages); i++)
        if (supports(storages[i]->supports, storage_features(spec)) &&
            (!storages[i]->needs_dense_wiring || wiring_is_dense(spec)))
            return storages[i];
    return NULL;
}

static const Engine *engine_for(const Model *model, const ProjectionSpec *spec) {
    Features used = storage_features(spec) | rule_features(model, &spec->rule);
    for (size_t i = 0; i < LENGTH(engines); i++)
        if (supports(engines[i]->supports, used) && (!engines[i]->suits || engines[i]->suits(model, spec)))
            return engines[i];
    return NULL;
}

Scheme scheme_for(const Model *model, const ProjectionSpec *spec) {
    return (Scheme){storage_for(spec), is_plastic(spec) ? engine_for(model, spec) : NULL};
}

void scheme_list_state(Projection *projection, State *state) {
    const char *owner = pool_format(&state->pool, "projections/%s", projection->spec->name);
    if (projection->storage->before_checkpoint)
        projection->storage->before_checkpoint(projection);
    variables_list_state(&projection->variables, state, owner);
    if (!projection->engine)
        return;
    projection->learning->migration = NULL;
    if (state->was_lazy)
        migration_list_state(projection, state->was_lazy[projection->spec - projection->model->projections],
                             state, owner);
    else
        learning_list_state(projection, state, owner);
}

void scheme_restored(Projection *projection, int64_t step) {
    if (projection->engine)
        (projection->learning->migration ? migration_restored : learning_restored)(projection, step);
}
