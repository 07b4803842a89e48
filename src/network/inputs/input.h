/* An input layer of any kind. */
#pragma once

#include "network/inputs/input_kind.h"

/* The first kind that supports the input layer, or NULL. */
const InputKind *input_kind_for(const Group *group);
void input_create(Input *input, const Model *model, const Group *group);
void input_free(Input *input);

/* The spikes stamped with the end of step number `step`. Steps must ascend, but may start anywhere. */
void input_spikes(Input *input, int64_t step, Spikes *spikes);
