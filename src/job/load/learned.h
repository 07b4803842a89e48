/* `start_from`: projections take the final weights of their namesakes in an earlier run, where those had
 * learned. */
#pragma once

#include "job/load/model_source.h"
#include "network/network.h"

/* Where those weights are. */
typedef struct {
    const char *checkpoint, *model_text; /* NULL if the earlier run was not read */
    int64_t step;
} Training;

/* Does nothing without start_from. Checks that the earlier run fits, and puts the statistics of its weights
 * in the model. `training` may be NULL; what it gets lives as long as the model. */
bool learned_describe(Loaded *loaded, Training *training, Error *error);

/* Fails if the model has learned weights and `training` does not hold them. */
bool learned_are_there(const Model *model, const Training *training, Error *error);

/* Collective. Gives a new network its learned weights. Only rank 0's `training` counts. */
bool learned_load(const Team *team, Network *network, const Training *training, Error *error);

/* Whether a checkpoint holds the projection's weights. */
static inline bool has_final_weights(const ProjectionSpec *spec) {
    return is_plastic(spec) || spec->j.kind == DISTRIBUTION_LEARNED;
}

typedef struct {
    Projection projection;
    Channel channel;
} Rebuilt;

/* Collective. Weights are stored in their scheme's own terms, so a projection of the `earlier` model is built
 * again to read them. The caller frees it either way. */
bool learned_rebuild(const Team *team, Rebuilt *rebuilt, Model *earlier, ProjectionSpec *spec,
                     const Kernels *kernels, const Training *training, Error *error);
