/* Catching up a rule's drift, over a batch of synapses. network/plasticity/replay/drift.c has the method. */
#pragma once

#include "kernels/loops/batches.h"
#include "kernels/powers.h"

INLINE Floats steps_of(const Stride *stride, const Batch *batch, size_t i) {
    Floats until = stride->times ? load(stride->times + i) : splat(stride->until);
    return greater(until - greater(load(batch->earlier + i), by_row(stride->since, batch->ends + i)),
                   splat(0));
}

/* n steps change w by n times the first step's change, times (e^z - 1)/z with z = n log_factor, over its
 * value for n = 1. */
static void drift_linearly(const LinearDrift *shared, const Batch *batch, const Stride *shared_stride,
                           float *changes) {
    const LinearDrift drift = *shared;
    const Stride stride = *shared_stride;
    const float *w = batch->w;
    for (size_t i = 0, count = batch->count; i < count; i += LANES) {
        Floats steps = steps_of(&stride, batch, i), z = steps * drift.log_factor;
        Floats growth = fused(z, fused(z, splat(1.0F / 6), splat(0.5F)), splat(1));
        Ints is_far = magnitude(z) > 0.02F;
        if (lanes_negative((Floats)is_far)) {
            Floats power = z * (float)M_LOG2E;
            precise_powers(&power, 1);
            growth = choose(is_far, (power - 1) / z, growth);
        }
        store(changes + i, fused(load(w + i), splat(drift.slope), splat(drift.shift)) * steps * growth);
    }
}

static void start_drift(const DriftArrays *shared, const Batch *batch, const Stride *shared_stride) {
    const DriftArrays drift = *shared;
    const Stride stride = *shared_stride;
    const float *w = batch->w;
    for (size_t i = 0, count = batch->count; i < count; i += LANES) {
        Floats steps = steps_of(&stride, batch, i);
        Floats middle = fused((steps - 1) * (drift.dt / 2), load(drift.slopes + i), load(w + i));
        store(drift.steps + i, steps);
        store(drift.middles + i, lesser(splat(drift.high), greater(splat(drift.low), middle)));
    }
}

static bool finish_drift(const DriftArrays *shared, const Batch *batch, float *changes) {
    const DriftArrays drift = *shared;
    const float *weights = batch->w;
    Ints any = {0};
    for (size_t i = 0, count = batch->count; i < count; i += LANES) {
        Floats w = load(weights + i), slope = load(drift.slopes + i), middle_slope = load(changes + i);
        Ints rough = (magnitude(middle_slope - slope) > magnitude(slope) * SLOPE_TOLERANCE) |
                     (magnitude(load(drift.middles + i) - w) > magnitude(w) * MOVE_TOLERANCE);
        store(changes + i, (Floats)((Ints)(middle_slope * (load(drift.steps + i) * drift.dt)) | rough));
        any |= rough;
    }
    return lanes_negative((Floats)any);
}
