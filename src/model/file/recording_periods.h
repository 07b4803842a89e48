/* What was recorded before a resumed run changed it. Each such era is a copy of the model with its own
 * `record`. */
#pragma once

#include "model/model.h"

/* Whether the two ask for the same recordings, apart from the times of snapshots. */
bool records_alike(const Model *a, const Model *b);

/* The same for the cells and synapses that are traced. */
bool traces_alike(const Model *a, const Model *b);

/* Gives `model` the eras of the run that it resumes at `step`, and that run's own `record` if it differs. */
bool model_keep_eras(Model *model, const Model *stored, int64_t step, Error *error);
