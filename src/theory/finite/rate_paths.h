/* The nodes' rates in time, as they answer the correlated inputs. */
#pragma once

#include "theory/finite/node_state.h"

#define SAMPLE_MS 1.0

typedef struct {
    size_t samples;
    const float *inputs[MAX_THEORY_GROUPS]; /* a correlated input's rate in each step, or NULL */
    float *rates;                           /* [sample][node], with those of the inputs */
} RatePaths;

/* For the epoch of `nodes`. It has no samples if no input is correlated then. */
RatePaths rate_paths_create(Pool *pool, const Nodes *nodes);
/* After solving: follows the rates through one period of the inputs. False if they run away. */
bool rate_paths_follow(RatePaths *paths, Nodes *nodes, const NodeWeights *weights);
