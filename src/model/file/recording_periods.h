/* What was recorded before a resumed run changed it. */
#pragma once

#include "model/model.h"

/* Whether two models ask for the same recordings, apart from the times of snapshots. */
bool records_alike(const Model *a, const Model *b);
/* Whether two recording periods trace the same cells and synapses. */
bool traces_alike(const Model *model, const RecordSettings *a, const RecordSettings *b);

/* Gives `model` the earlier periods of the run that it resumes at `step`, and ends that run's last period
 * there if it recorded something else. */
bool model_keep_periods(Model *model, const Model *stored, int64_t step, Error *error);
