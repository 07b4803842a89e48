/* Uncoupled cells, for the finite-size theory. */
#pragma once

#include "kernels/loops/eif.h"

INLINE Ints step_plain_probes(Probes *probes, const Membrane *membrane, size_t i, Floats change) {
    Floats v = load(probes->v + i) + change;
    Ints fires = v >= membrane->threshold;
    store(probes->v + i, choose(fires, splat(membrane->reset), v));
    return fires;
}

/* `tiny` keeps what decays from becoming denormal. */
INLINE Ints step_any_probes(Probes *probes, const Membrane *membrane, size_t i, Floats change,
                            float conductance) {
    const Floats zero = {0}, reset = splat(membrane->reset), tiny = splat(1e-20F);
    Floats old = load(probes->v + i), w = load(probes->w + i), rest = load(probes->rest + i),
           raise = fused(load(probes->raise + i), splat(probes->raise_decay), tiny);
    Floats v = old + fused(probes->onset - old, splat(conductance), change - w);
    v = choose(rest > 0, reset, greater(v, splat(probes->floor)));
    Ints fires = v >= raise + membrane->threshold;
    w = fused(w, splat(probes->w_decay), fused(old - probes->e_l, splat(probes->w_pull), tiny));
    store(probes->v + i, choose(fires, reset, v));
    store(probes->w + i, w + choose(fires, splat(probes->w_jump), zero));
    store(probes->raise + i, raise + choose(fires, splat(probes->raise_jump), zero));
    store(probes->rest + i, choose(fires, splat(probes->refractory_steps), rest - 1));
    return fires;
}

INLINE void run_probes(Probes *probes, const float *input, const float *conductance, size_t steps,
                       uint64_t *fired, bool is_plain) {
    const Membrane membrane = probes->membrane;
    const bool has_upswing = is_plain || probes->has_upswing;
    for (size_t step = 0; step < steps; step++) {
        uint64_t mask = 0;
        for (size_t first = 0; first < PROBE_CELLS; first += STRIDE) {
            Floats change[MAX_WAYS];
            EACH_WAY (k, MAX_WAYS)
                change[k] = load(probes->bias + first + k * LANES) + input[step];
            if (has_upswing)
                add_own_change(&membrane, membrane.steep, probes->v + first, change);
            EACH_WAY (k, MAX_WAYS) {
                size_t i = first + k * LANES;
                change[k] =
                    has_upswing ? change[k] : fused(load(probes->v + i), splat(membrane.leak), change[k]);
                Ints fires = is_plain ? step_plain_probes(probes, &membrane, i, change[k])
                                      : step_any_probes(probes, &membrane, i, change[k], conductance[step]);
                mask |= (uint64_t)lanes_negative((Floats)fires) << i;
            }
        }
        fired[step] = mask;
    }
}

static void advance_probes(Probes *probes, const float *input, const float *conductance, size_t steps,
                           uint64_t *fired) {
    probes->is_plain ? run_probes(probes, input, conductance, steps, fired, true)
                     : run_probes(probes, input, conductance, steps, fired, false);
}
