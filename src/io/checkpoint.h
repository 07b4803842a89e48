/* Checkpoints: the arrays of a State, each with a checksum, in a layout that any number of ranks can read. */
#pragma once

#include "io/commit.h"
#include "network/state.h"

enum { CHECKPOINT_VERSION = 1 };

/* Both are collective. A failed read may leave the arrays half overwritten. */
bool checkpoint_write(const Team *team, const char *folder, const char *path, const char *model_text,
                      const State *state, Error *error);
bool checkpoint_read(const Team *team, const char *path, const State *state, Error *error);

/* Not collective. The model as it was run, or NULL. */
const char *checkpoint_model(const char *path, Pool *pool, Error *error);
