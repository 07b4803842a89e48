/* Choosing the synapses whose weights are traced. */
#pragma once

#include "network/synapses/projection.h"
#include "ranks/team.h"

typedef struct {
    uint32_t *pre, *post;
    size_t count; /* fewer than were asked for, if no more are found */
} TracedSynapses;

/* Collective. */
TracedSynapses traced_synapses_choose(Pool *pool, const Team *team, const Projection *projection,
                                      const RecordedSynapses *asked, Error *error);
