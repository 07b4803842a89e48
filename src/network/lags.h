/* How many steps after it is fired a spike is dealt with, in each part of a projection. */
#pragma once

#include "model/model.h"

/* A kick must be in the channel a step before it is due. */
typedef struct {
    int64_t delivery, last_delivery; /* through the shortest delay and the longest */
    int64_t pre, post;               /* until a scheme's step takes it */
    int64_t wait;                    /* from then until delivery, in a plastic projection; it may be -1 */
} Lags;

static inline Lags lags_of(const Model *model, const ProjectionSpec *spec) {
    int64_t shortest = delay_steps(model, spec->delay.low), early = synapse_has_delta(&spec->synapse);
    int64_t dendritic = is_plastic(spec) ? model_steps(model, spec->dendritic_delay) : 0;
    int64_t pre = is_plastic(spec) ? shortest - dendritic : shortest - early;
    return (Lags){.delivery = shortest - early,
                  .last_delivery = delay_steps(model, spec->delay.high) - early,
                  .pre = pre,
                  .post = dendritic,
                  .wait = shortest - early - pre};
}

/* How many past steps of a group's spikes some projection needs. */
static inline int64_t lags_depth(const Model *model, int group) {
    int64_t depth = 0;
    EACH_INDEX (k, model->groups[group].outgoing) {
        Lags lags = lags_of(model, &model->projections[k]);
        depth = GREATER(depth, lags.last_delivery - LESSER(lags.wait, 0));
    }
    EACH_INDEX (k, model->groups[group].incoming)
        if (k < model->projection_count)
            depth = GREATER(depth, lags_of(model, &model->projections[k]).post);
    return depth;
}

/* The steps that ranks can take without hearing of each other's spikes: the shortest delay between
 * populations. It is capped so that a request to stop is soon heard. */
static inline int64_t lags_between_exchanges(const Model *model) {
    enum { LONGEST = 256 };
    int64_t shortest = INT64_MAX;
    for (const ProjectionSpec *spec = model->projections; spec < model->projections + model->projection_count;
         spec++) {
        if (spec->from < model->population_count)
            shortest = LESSER(shortest, delay_steps(model, spec->delay.low));
        /* A trace of a whole population has no delay. */
        for (const TraceSpec *trace = spec->rule.traces;
             trace && trace < spec->rule.traces + spec->rule.trace_count; trace++)
            shortest =
                trace->of == OF_ALL && selection_group(model, trace->selection) < model->population_count
                    ? 1
                    : shortest;
    }
    return shortest == INT64_MAX ? 1 : GREATER(LESSER(shortest, LONGEST), 1);
}
