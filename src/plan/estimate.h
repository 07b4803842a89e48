/* How long a run takes on some number of ranks, and how many are worth asking for. */
#pragma once

#include "theory/theory.h"

typedef struct {
    int ranks_per_node;
    double latency; /* of a small message between two nodes, in seconds */
} Cluster;

/* In seconds. */
typedef struct {
    bool is_timed;                       /* false if no share of the network is small enough */
    double construction, work, exchange; /* the last two for the whole run */
    int best_ranks;
} Estimate;

/* Leaves `model`, which is the theory's, fit for nothing else. */
Estimate estimate_of(const Theory *theory, Model *model, int ranks, Cluster cluster);
