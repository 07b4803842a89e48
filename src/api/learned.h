/* `start_from`: projections take the final weights of their namesakes in an earlier run, where those had
 * learned. */
#pragma once

#include "network/network.h"
#include "sim/team.h"

/* Checks that the earlier run fits, and puts the statistics of its weights in the model. */
bool learned_describe(Model *model, Error *error);

/* Collective. Gives a new network those weights, from the earlier run's final checkpoint. */
bool learned_load(const Team *team, Network *network, Error *error);
