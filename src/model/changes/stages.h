/* A stage is the model as some of its changes leave it. It is a Model of its own, without changes or
 * `record`. */
#pragma once

#include "model/changes/scope.h"

/* Goes through a model's changes. */
typedef struct {
    const Model *model;
    Pool pool;
    Node *root;
    size_t taken;
    ChangeScope scope; /* of the changes that were taken since it was last cleared */
} Stages;

void stages_open(Stages *stages, const Model *model);
/* Takes changes until so many have been taken. */
bool stages_take(Stages *stages, size_t count, Error *error);
/* The caller frees `stage` either way. */
bool stages_read(const Stages *stages, Model *stage, Error *error);
void stages_close(Stages *stages);

/* Puts the stage that a run ends with in the model's place. The model moves to `before`, to be freed later.
 */
bool model_take_last_stage(Model *model, Model *before, Error *error);
