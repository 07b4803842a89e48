/* How a row of DelayedRows is laid out in 16-bit words. */
#pragma once

#include "network/synapses/delayed_rows.h"

#include <string.h>

/* Without a ring, a bundle is a header, its places within one block, and then their float32 weights. All lie
 * together, so that a bundle is fetched in one go. A count of 0 ends the row. */
enum { COUNT, DELAY, BLOCK, HEADER_WORDS };
enum { BLOCK_SHIFT = 16, WORDS_PER_SYNAPSE = 3 };

/* With a ring, a row is a list of these. */
typedef struct __attribute__((may_alias)) {
    uint32_t offset; /* delay * places + place */
    float weight;
} RingSynapse;
enum { WORDS_PER_RING_SYNAPSE = sizeof(RingSynapse) / sizeof(uint16_t) };

static inline const uint16_t *next_bundle(const uint16_t *bundle) {
    return bundle + HEADER_WORDS + WORDS_PER_SYNAPSE * (size_t)bundle[COUNT];
}

static inline float weight_in(const uint16_t *bundle, size_t count, size_t i) {
    float weight;
    memcpy(&weight, bundle + HEADER_WORDS + count + 2 * i, sizeof weight);
    return weight;
}

static inline const RingSynapse *ring_row(const DelayedSource *source, uint32_t pre) {
    return (const RingSynapse *)(source->words + source->starts[pre]);
}
