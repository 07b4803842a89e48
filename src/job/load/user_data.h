/* Loading the files that a model names: its wiring, its spikes and its time courses. */
#pragma once

#include "job/load/synapse_files.h"

/* Loading is collective, and comes before anything is built. Each rank keeps only its own synapses. */
bool user_data_load(SynapseFiles *files, Model *model, Error *error);

/* Loads only the stimuli's files, of a stage. It takes what the stage `before` has loaded away from that. */
bool user_data_load_stimuli(const Team *team, const Model *stage, const Model *before, Error *error);

/* Once all is built: frees the wiring that the network has a copy of. */
void user_data_release(Model *model);
