/* Timing one rank's share of a model without the other ranks, whose spikes are replaced by Poisson spikes. */
#pragma once

#include "model/model.h"

/* In seconds. */
typedef struct {
    double construction, step;
} TimingProbe;

/* Replaces what the model would load by something alike that is drawn. It is then fit only for timing. */
void timing_probe_prepare(Model *model);
/* `rates` are the populations', in kHz. */
TimingProbe timing_probe_time(const Model *model, const double *rates, int ranks);
