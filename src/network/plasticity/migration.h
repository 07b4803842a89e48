/* Reads a plastic projection from a checkpoint of format 1, whose engines are gone. */
#pragma once

#include "network/synapses/projection.h"

/* A migration takes the place of the engine's own variables. The State must live until migration_restored is
 * done. */
void migration_list_state(Projection *projection, bool was_lazy, State *state, const char *owner);
void migration_restored(Projection *projection, int64_t step);
