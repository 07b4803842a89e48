/* The update of integrate-and-fire cells with any synapses, a refractory time, a moving threshold and
 * adaptation. */
#pragma once

#include "kernels/loops/receptors.h"

INLINE Floats own_constants(Operand constants, size_t cell, size_t k) {
    return load(constants.values + (cell & constants.mask) + k * LANES);
}

/* For vector `k` of the stride from `cell` on. `own` is NULL where all cells are alike. */
#define CONSTANT(name) (own ? own_constants(own->name, cell, k) : splat(neurons->name))

/* Turns each change into the new V, which stands at the reset in a refractory cell. */
INLINE void move_voltages(const IfCells *neurons, const OwnConstants *own, bool plain, size_t cell,
                          Floats *v) {
    const Floats zero = {0};
    float *old = neurons->v + cell, *w = !plain && neurons->w ? neurons->w + cell : NULL,
          *rest = neurons->rest ? neurons->rest + cell : NULL;
    OPTIMISER_BARRIER(old);
    OPTIMISER_BARRIER(rest);
    if (w)
        EACH_WAY (k, MAX_WAYS)
            v[k] = fused(load(w + k * LANES), CONSTANT(w_to_v), v[k]);
    EACH_WAY (k, MAX_WAYS)
        v[k] += load(old + k * LANES);
    if (neurons->floor > -INFINITY)
        EACH_WAY (k, MAX_WAYS)
            v[k] = greater(CONSTANT(floor), v[k]); /* in this order, so that a NaN stays and is found */
    if (rest) {
        EACH_WAY (k, MAX_WAYS) {
            Floats steps = load(rest + k * LANES);
            Ints resting = steps > zero;
            v[k] = choose(resting, own ? own_constants(own->reset, cell, k) : splat(neurons->membrane.reset),
                          v[k]);
            store(rest + k * LANES, greater(steps - 1, zero));
        }
    }
    if (w)
        EACH_WAY (k, MAX_WAYS)
            store(w + k * LANES, fused(v[k] - CONSTANT(e_l), CONSTANT(w_from_new),
                                       fused(load(old + k * LANES) - CONSTANT(e_l), CONSTANT(w_from_old),
                                             load(w + k * LANES) * CONSTANT(w_decay))));
    EACH_WAY (k, MAX_WAYS)
        store(old + k * LANES, v[k]);
}

/* Lets the thresholds decay, and lowers `v` by what they are still raised. */
INLINE void move_thresholds(const IfCells *neurons, const OwnConstants *own, size_t cell, Floats *v) {
    EACH_WAY (k, MAX_WAYS) {
        Floats raise = load(neurons->raise + cell + k * LANES) * CONSTANT(raise_decay);
        store(neurons->raise + cell + k * LANES, raise);
        v[k] -= raise;
    }
}

#undef CONSTANT

INLINE void fire(const IfCells *neurons, const OwnConstants *own, size_t cell) {
    if (neurons->rest)
        neurons->rest[cell] = own ? operand_at(own->refractory_steps, cell) : neurons->refractory_steps;
    if (neurons->raise)
        neurons->raise[cell] += own ? operand_at(own->jump, cell) : neurons->jump;
    if (neurons->w)
        neurons->w[cell] += own ? operand_at(own->w_jump, cell) : neurons->w_jump;
}

/* `plain` cells are leaky, have only simple receptors, and do not adapt. */
INLINE size_t advance_neurons_as(const IfCells *given, bool plain, uint32_t *fired) {
    const IfCells copy = *given, *neurons = &copy; /* which no store can change */
    const Membrane *membrane = &neurons->membrane;
    uint32_t *listed = fired;
    uint64_t strides = 0;
    for (size_t i = 0; i < neurons->count; i += STRIDE) {
        const float *voltages = neurons->v + i;
        OPTIMISER_BARRIER(voltages);
        Floats v[MAX_WAYS];
        EACH_WAY (k, MAX_WAYS)
            v[k] = splat(membrane->bias);
        if (!plain && neurons->has_upswing)
            add_own_change(membrane, true, voltages, v);
        else
            EACH_WAY (k, MAX_WAYS)
                v[k] = fused(load(voltages + k * LANES), splat(membrane->leak), v[k]);
        for (int r = 0; r < neurons->receptor_count; r++)
            take_receptor(&neurons->receptors[r], plain, voltages, i, true, 1, v);
        move_voltages(neurons, NULL, plain, i, v);
        if (neurons->raise)
            move_thresholds(neurons, NULL, i, v);
        strides |= any_fires(membrane, v) << i / STRIDE % 64;
        if (ends_run(i, neurons->count)) {
            listed =
                list_firing(membrane, neurons->v, neurons->raise, i / RUN_CELLS * RUN_CELLS, strides, listed);
            strides = 0;
        }
    }
    for (const uint32_t *cell = fired; cell < listed; cell++)
        fire(neurons, NULL, *cell);
    return count_real(fired, listed, neurons->count);
}

static size_t advance_integrate_and_fire(const IfCells *neurons, uint32_t *fired) {
    bool plain = !neurons->has_upswing && !neurons->w;
    for (int r = 0; r < neurons->receptor_count; r++)
        plain &= is_simple(&neurons->receptors[r]);
    size_t fired_count =
        plain ? advance_neurons_as(neurons, true, fired) : advance_neurons_as(neurons, false, fired);
    carry_on(neurons->receptors, neurons->receptor_count);
    return fired_count;
}
