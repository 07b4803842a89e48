/* How long a run will take. */
#pragma once

#include "model/model.h"
#include "theory/theory.h"

/* Timing one rank's share of a model without the other ranks, whose spikes are replaced by Poisson spikes. */

/* In seconds. */
typedef struct {
    double construction, step;
} TimingProbe;

/* Replaces what the model would load by something alike that is drawn. It is then fit only for timing. */
void timing_probe_prepare(Model *model);
/* `rates` are the populations', in kHz. */
TimingProbe timing_probe_time(const Model *model, const double *rates, int ranks);

/* How long a run takes on some number of ranks, and how many are worth asking for. */
typedef struct {
    int ranks_per_node;
    double latency; /* of a small message between two nodes, in seconds */
} Cluster;

/* In seconds. */
typedef struct {
    bool is_timed;                       /* false if no share of the network is small enough */
    double construction, work, exchange; /* the last two for the whole run */
    int best_ranks;
} Estimate;

/* Leaves `model`, which is the theory's, fit for nothing else. */
Estimate estimate_of(const Theory *theory, Model *model, int ranks, Cluster cluster);
