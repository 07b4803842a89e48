/* The update of integrate-and-fire cells whose numbers differ from each other. */
#pragma once

#include "kernels/loops/integrate_and_fire.h"

INLINE void add_own_upswings(const OwnConstants *own, const float *voltages, size_t cell, Floats *change) {
    Floats upswing[MAX_WAYS], scale[MAX_WAYS];
    EACH_WAY (k, MAX_WAYS)
        upswing[k] = lesser(fused(load(voltages + k * LANES), own_constants(own->steepness, cell, k),
                                  own_constants(own->onset, cell, k)),
                            splat(LARGEST_EXPONENT));
    rough_powers(upswing, scale, MAX_WAYS);
    EACH_WAY (k, MAX_WAYS)
        change[k] = fused(upswing[k], scale[k], change[k]);
}

static size_t advance_own_numbers(const IfCells *given, const OwnConstants *constants, uint32_t *fired) {
    const IfCells copy = *given, *neurons = &copy; /* which no store can change */
    const OwnConstants own = *constants;
    uint32_t *listed = fired;
    for (size_t i = 0; i < neurons->count; i += STRIDE) {
        const float *voltages = neurons->v + i;
        Floats v[MAX_WAYS];
        if (own.drive_is_stale)
            EACH_WAY (k, MAX_WAYS)
                store(own.drive + i + k * LANES,
                      fused(own_constants(own.injected, i, k) + own.injected_to_all,
                            own_constants(own.held, i, k), own_constants(own.bias, i, k)));
        EACH_WAY (k, MAX_WAYS)
            v[k] = load(own.drive + i + k * LANES);
        if (neurons->has_upswing)
            add_own_upswings(&own, voltages, i, v);
        EACH_WAY (k, MAX_WAYS)
            v[k] = fused(load(voltages + k * LANES), own_constants(own.leak, i, k), v[k]);
        take_scaled_receptors(neurons->receptors, neurons->receptor_count, voltages, i, v, v);
        move_voltages(neurons, &own, false, i, v);
        if (neurons->raise)
            move_thresholds(neurons, &own, i, v);
        uint64_t lanes = 0;
        EACH_WAY (k, MAX_WAYS)
            lanes |= (uint64_t)lanes_at_least(v[k], own_constants(own.threshold, i, k)) << k * LANES;
        for (; lanes; lanes &= lanes - 1)
            *listed++ = (uint32_t)i + (uint32_t)__builtin_ctzll(lanes);
    }
    for (const uint32_t *cell = fired; cell < listed; cell++) {
        neurons->v[*cell] = operand_at(own.reset, *cell);
        fire(neurons, &own, *cell);
    }
    carry_on(neurons->receptors, neurons->receptor_count);
    return count_real(fired, listed, neurons->count);
}
