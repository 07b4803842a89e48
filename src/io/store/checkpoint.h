/* Checkpoints: the arrays of a State, each with a checksum, in a layout that any number of ranks can read. */
#pragma once

#include "io/hdf5/whole_file.h"
#include "model/model.h"
#include "network/state.h"

enum { CHECKPOINT_VERSION = 3 };

typedef struct {
    const char *model_text;
    const char *warnings;       /* the warnings that a resumed run cannot work out again */
    bool channels_apart;        /* as in network_create */
    bool began_before_format_3; /* as in Model */
    int64_t base_step;          /* of the finished run that this one extends, or 0; only read */
} CheckpointHeader;

/* Writing and reading are collective. A read fails unless the file holds the model `model_text`, since it may
 * have been replaced since its header was read. A failed read may leave the arrays half overwritten. */
bool checkpoint_write(const Team *team, const char *folder, const char *path, const CheckpointHeader *header,
                      const State *state, Error *error);
bool checkpoint_read(const Team *team, const char *path, const char *model_text, const State *state,
                     Error *error);

/* Collective. Makes an empty State ask for the arrays that this file has, as its format may be an earlier
 * one. */
bool checkpoint_prepare(const Team *team, const char *path, const Model *model, State *state, Error *error);

/* Not collective. */
bool checkpoint_read_header(const char *path, Pool *pool, CheckpointHeader *header, Error *error);
