/* Loading the files that a model names: its wiring, its spikes and its time courses. */
#pragma once

#include "model/model.h"
#include "ranks/team.h"

/* Loading is collective, and comes before anything is built. Each rank keeps only its own synapses. */
bool user_data_load(const Team *team, Model *model, Error *error);
bool user_data_load_wiring(const Team *team, Model *model, ProjectionSpec *spec, Error *error);

/* Once all is built: frees the wiring that the network has a copy of. */
void user_data_release(Model *model);
