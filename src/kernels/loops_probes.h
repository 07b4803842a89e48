/* Uncoupled cells, for the finite-size theory. */
#pragma once

#include "kernels/loops_cells.h"

INLINE void run_probes(Probes *probes, const float *input, size_t steps, bool with_traces) {
    const Membrane membrane = probes->membrane;
    const Floats trace_decay = splat(probes->trace_decay), zero = {0};
    for (size_t first = 0; first < PROBE_CELLS; first += (size_t)MOST_WAYS * LANES) {
        Floats change[MOST_WAYS];
        Ints spikes[MOST_WAYS] = {0};
        for (size_t step = 0; step < steps; step++) {
            EACH_WAY (k, MOST_WAYS)
                change[k] = load(probes->bias + first + k * LANES) + input[step] * membrane.dt;
            add_own_change(&membrane, membrane.steep, probes->v + first, change);
            EACH_WAY (k, MOST_WAYS) {
                size_t i = first + k * LANES;
                Floats v = load(probes->v + i) + change[k];
                Ints fires = v >= membrane.threshold;
                store(probes->v + i, choose(fires, splat(membrane.reset), v));
                spikes[k] -= fires;
                if (!with_traces)
                    continue;
                Floats trace =
                    fused(load(probes->trace + i), trace_decay, splat(1e-20F)); /* never denormal */
                store(probes->trace_at_spikes + i,
                      load(probes->trace_at_spikes + i) + choose(fires, trace, zero));
                store(probes->trace + i, trace + choose(fires, splat(1), zero));
            }
        }
        memcpy(probes->spikes + first, spikes, sizeof spikes);
    }
}

static void advance_probes(Probes *probes, const float *input, size_t steps) {
    probes->with_traces ? run_probes(probes, input, steps, true) : run_probes(probes, input, steps, false);
}
