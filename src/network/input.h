/* A Poisson layer. Its spikes are a function of the seed and the step, so every rank makes all of them, and a
 * checkpoint needs none of its state. */
#pragma once

#include "base/random.h"
#include "model/model.h"
#include "network/spikes.h"

typedef struct {
    const Group *group;
    RandomKey key;
    int64_t start, stop;
    double dt;
    /* Correlated layers: jitter moves a spike at most `reach` steps, and it waits in a ring until it is due.
     */
    int64_t reach, next_mother_step;
    Spikes *ring;
    Pool pool;
} Input;

void input_create(Input *input, const Model *model, const Group *group);
void input_free(Input *input);

/* The spikes stamped with the end of step number `step`. Steps must ascend, but may start anywhere. */
void input_spikes(Input *input, int64_t step, Spikes *spikes);
