/* The periods into which the changes to `record` cut a run. */
#pragma once

#include "model/model.h"
#include "reader/fields.h"

/* Ends the last period at `time`. `node` is the whole `record` of the next. */
bool period_add(Reader *reader, const Node *node, double time);
/* The `record` that starts a period. */
void period_write(Text *text, const Model *model, const RecordSettings *record, bool with_times);

/* Whether two models end with the same recordings, apart from the times of snapshots. */
bool records_alike(const Model *a, const Model *b);
/* Whether two recording periods trace the same cells and synapses. */
bool traces_alike(const Model *model, const RecordSettings *a, const RecordSettings *b);

/* Gives `model` the periods that the run which it resumes has had up to `step`. Its own follow them. */
bool model_keep_periods(Model *model, const Model *stored, int64_t step, Error *error);
