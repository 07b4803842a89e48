/* The delay of each synapse, in steps, from a file, from an expression, or as a function of the seed and the
 * synapse. */
#pragma once

#include "network/wiring/wiring.h"

typedef struct {
    philox2x64_key_t key;
    const struct FileWiring *listed; /* NULL unless a file has them */
    uint32_t shortest, count;        /* the delays are shortest, shortest + 1, and so on */
    uint32_t *thresholds;            /* of a random word, for each */
    uint16_t *guide;                 /* the first that a word's leading bits allow */
    const Model *model;
    PairTable table; /* of their expression, if they have one */
} Delays;

Delays delays_create(Pool *pool, const Model *model, const ProjectionSpec *spec);
/* The delays of a part of a row, less the shortest. `targets` are counted from `first_post`. */
void delays_draw(const Delays *delays, uint32_t pre, uint32_t first_post, const uint32_t *targets,
                 size_t count, uint16_t *drawn);

/* The share of the synapses whose delay is `shortest` + i. */
static inline double delays_share(const Delays *delays, uint32_t i) {
    return 0x1p-31 * (delays->thresholds[i] - (i ? delays->thresholds[i - 1] : 0));
}
