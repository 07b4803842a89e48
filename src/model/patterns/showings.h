/* Which pattern is shown when. That follows from the seed, so no checkpoint holds it. */
#pragma once

#include "model/model.h"

/* One pattern's turn. It is shown in the steps after `start` up to `stop`, and the gap lasts until `end`. */
typedef struct {
    int64_t number, start, stop, end;
    uint32_t pattern;
} Showing;

Showing showing_first(const Model *model, const Patterns *patterns);
Showing showing_next(const Model *model, const Patterns *patterns, const Showing *showing);
/* Moves to the turn that has the step after `step`, or to the first. Returns the values for that step, before
 * scaling; or NULL if none is shown. */
const float *showing_seek(const Model *model, const Patterns *patterns, Showing *showing, int64_t step);

/* The patterns of stimulus number k, or NULL. Groups, currents and drives are numbered in that order. */
const Course *patterns_of_stimulus(const Model *model, int k);

static inline int stimulus_count(const Model *model) {
    return model->group_count + model->current_count + model->drive_count;
}

/* About how many bytes the list of all showings takes in a result. */
double showings_bytes(const Model *model);
