/* Which projections share a channel, and whose bit rows lie together. A cell's cost grows with its channels,
 * so a network that is cut into many populations would otherwise be many times slower than the same cells as
 * two. */
#pragma once

#include "base/slice.h"
#include "model/model.h"

typedef struct {
    int owner;   /* the first projection of its channel */
    int leader;  /* the first whose bit rows lie with its own, or -1 if it has none */
    bool shares; /* its channel */
    int next;    /* with the same leader, or -1 */
} Sharing;

/* One for each projection. It follows from the model alone, as the bits depend on it. */
Sharing *sharing_plan(Pool *pool, const Model *model, bool may_share);
/* The memory of one rank's bit rows and delayed rows, and what goes with them. */
double sharing_bytes(const Model *model, const Sharing *plan, Share share);
