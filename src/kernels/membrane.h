#pragma once

#include "kernels/kernels.h"
#include "model/model.h"

/* The kernels' constants for a cell that gets a constant `injected` current. */
static inline Membrane membrane_of(const Neuron *neuron, double dt, double injected) {
    /* onset is worked out from the rounded steepness, so that their errors cancel near v_t. */
    float steepness = (float)(M_LOG2E / neuron->delta_t), leak = (float)(-1 / neuron->tau_m);
    return (Membrane){.dt = (float)dt,
                      .bias = (float)(injected - leak * neuron->e_l),
                      .leak = leak,
                      .steepness = steepness,
                      .onset = (float)(log2(dt * neuron->delta_t / neuron->tau_m) - steepness * neuron->v_t),
                      .threshold = (float)neuron->v_th,
                      .reset = (float)neuron->v_re};
}
