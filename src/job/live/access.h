/* Reading and writing the state of a live simulation. What is read lasts until the next reading. */
#pragma once

#include "job/live/live.h"

/* Not collective. Of a group or a subset, in the last stretch. */
bool live_spikes(Live *live, const char *name, KeptSpikes *spikes);

typedef struct {
    size_t count;
    float *values;
    int32_t *post, *pre; /* of each synapse; NULL for a variable */
} LiveValues;

bool live_get(Live *live, const char *population, const char *variable, LiveValues *found);
/* By postsynaptic cell, and then by presynaptic. */
bool live_weights(Live *live, const char *projection, LiveValues *found);

/* Makes the change that writes a variable, or with no `variable` a projection's weights. One value goes to
 * all. Several are stored beside the result. */
bool live_write(Live *live, const char *name, const char *variable, const float *values, size_t count);
