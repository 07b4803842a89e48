/* Which of a rank's cells a current or a drive reaches, and when. */
#pragma once

#include "base/slice.h"
#include "model/model.h"

/* Some cells of one population. */
typedef struct {
    int population;
    const uint32_t *cells; /* this rank's, by local id; NULL for the whole population */
    Slice places;          /* of this rank's cells among all that are reached */
} Reach;

/* One for each selection of the model. */
Reach *reaches_create(Pool *pool, const Model *model, Share share);

typedef struct {
    const StimulusTargets *targets;
    int64_t start, stop, each, period; /* in steps */
    const Reach *reaches; /* for each selection if they take turns, and else for each population */
    int count;            /* of the latter */
} Schedule;

Schedule schedule_create(Pool *pool, const Model *model, const StimulusTargets *targets, double start,
                         double stop, const Reach *of_selections, Share share);

typedef struct {
    const Reach *reaches;
    int count;
    int64_t until; /* the next step at which another turn may begin */
} Turn;

/* For the step after `step`. */
Turn schedule_at(const Schedule *schedule, int64_t step);
