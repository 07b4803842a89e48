/* When one model goes on with the run of another, and what it takes over from it. */
#pragma once

#include "model/model.h"

/* Gives `model` the learned weights that the `stored` run started with, if both start from some. */
void model_take_learned(Model *model, const Model *stored);
/* Whether the learned weights of the two are described alike. */
bool model_learned_alike(const Model *a, const Model *b);

/* Fails unless the models differ only in what does not touch steps already taken. `path` is for the message.
 */
bool model_continues(const Model *model, const Model *stored, const char *path, Error *error);
/* Fails unless the model has the changes that the stored run had made by `step`, and no others before it. */
bool changes_continue(const Model *model, const Model *stored, int64_t step, const char *path, Error *error);
/* Whether it would continue the stored one, once it has taken that one's learned weights. */
bool model_can_continue(const Model *model, const Model *stored);

/* Adds the snapshots that the `stored` run has taken by `step`, with the one at its end if it has `ended`
 * there. Fails, changing nothing, if `model` asks for another before then. */
bool model_keep_snapshots(Model *model, const Model *stored, int64_t step, bool ended, Error *error);

bool model_has_snapshot_at(const Model *model, int64_t step);
