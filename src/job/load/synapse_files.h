/* Reads files of synapses with all ranks. A model is read by rank 0 alone, and needs a summary of each file.
 * The other ranks help with that, and each keeps the synapses onto its cells, so that no file is read again
 * to build the network. */
#pragma once

#include "model/model.h"
#include "network/wiring/file_wiring.h"
#include "ranks/team.h"

typedef struct {
    DataFile file;      /* as it was read; on rank 0 */
    SynapsePiles piles; /* none, if there was no room for them or they have been taken */
} KeptSynapses;

/* It is empty if only `team` is set. */
typedef struct {
    const Team *team;
    Pool pool;
    VECTOR(KeptSynapses) kept;
} SynapseFiles;

/* On rank 0: as data_read. */
bool synapse_files_describe(SynapseFiles *files, DataFile *file, Warnings *warnings, Error *error);
/* On the other ranks, meanwhile. It returns once rank 0 dismisses them. */
void synapse_files_help(SynapseFiles *files);
void synapse_files_dismiss(SynapseFiles *files);

/* Collective. Sets the projection's `loaded` and `repeats`, and reads its file unless that has been kept. */
bool synapse_files_load(SynapseFiles *files, Model *model, ProjectionSpec *spec, Error *error);
void synapse_files_free(SynapseFiles *files);
