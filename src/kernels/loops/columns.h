/* Corrects the weights of a row by a number for each of their targets. */
#pragma once

#include "kernels/lazy_records.h"

INLINE Floats by_target(const float *values, const uint16_t *targets) {
    Quad quads[LANES / 4];
    OPTIMISER_BARRIER(targets);
    EACH_WAY (k, LANES / 4) {
        quads[k] = (Quad){values[targets[4 * k]], values[targets[4 * k + 1]], values[targets[4 * k + 2]],
                          values[targets[4 * k + 3]]};
        __asm__("" : "+" FLOAT_REGISTER(quads[k])); /* as OPTIMISER_BARRIER; wider vectors fill more slowly */
    }
    return joined(quads);
}

static void correct_weights(const Corrections *given, const StoredSynapses *synapses) {
    enum { AHEAD = 512 };
    const Corrections by = *given;
    const StoredSynapses row = *synapses;
    for (size_t i = 0; i < row.count; i += LANES) {
        __builtin_prefetch(row.w + i + AHEAD, 1);
        __builtin_prefetch(row.targets + i + AHEAD);
        const Floats old = load(row.w + i),
                     w = fused(by_target(by.values, row.targets + i), by.multiplies ? old : splat(1), old);
        store(row.w + i,
              leading((uint32_t)(row.count - i), lesser(splat(by.high), greater(splat(by.low), w)), old));
    }
}
