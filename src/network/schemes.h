/* Which storage holds a projection's synapses, and which engine applies its rule. */
#pragma once

#include "network/synapses/projection.h"

/* Either member is NULL if nothing supports the projection, which network_check_support refuses. */
Scheme scheme_for(const Model *model, const ProjectionSpec *spec);

static inline const char *scheme_name(Scheme scheme) {
    return scheme.engine ? scheme.engine->name : scheme.storage->name;
}

/* A projection's whole state, in the format that `state` is for. */
void scheme_list_state(Projection *projection, State *state);
void scheme_restored(Projection *projection, int64_t step);
