/* The current that each projection or drive gives its targets, in mV/ms, whether or not it shares its
 * channel. */
#pragma once

#include "network/network.h"

/* The channel is numbered as in the model. */
static inline bool current_is_shared(const Network *network, int channel) {
    return channel < network->model->projection_count && network->projections[channel].place.shares;
}

/* In a model that sums its currents, the first projection of each channel stands for all of them. */
static inline bool current_is_known(const Network *network, int channel) {
    return channel >= network->model->projection_count || network->sharing[channel].owner == channel ||
           current_is_shared(network, channel);
}

/* Summed over the targets on all ranks. */
double shared_current_total(const Network *network, int projection);

/* Reads one local cell's current through one channel. */
typedef struct {
    const Network *network;
    int channel;
    uint32_t cell;
    CellList rows;         /* that reach the cell, if bit rows share the channel */
    DelayedProbe *delayed; /* if delayed rows do */
} CurrentProbe;

CurrentProbe current_probe_create(Pool *pool, const Network *network, int channel, uint32_t cell);
/* The current that the next step will use. */
float current_probe_read(const CurrentProbe *probe);
