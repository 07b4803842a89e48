/* One rank's share of the network, and its parts of a step. It knows nothing of MPI: before a delay is over,
 * someone must turn every rank's `fired` into the populations' spikes. */
#pragma once

#include "network/cells/population.h"
#include "network/history.h"
#include "network/inputs/drive.h"
#include "network/inputs/injected.h"
#include "network/inputs/input.h"
#include "network/rule_inputs.h"
#include "network/sharing.h"
#include "network/synapses/delayed_currents.h"
#include "network/synapses/outgoing_rows.h"

typedef struct {
    const Model *model;
    const Kernels *kernels;
    Share share;
    Pool pool;
    int64_t step;         /* how many are done */
    int64_t exchanged;    /* the last one of which all ranks' spikes are known */
    const Reach *reaches; /* of each selection */
    Injection injection;
    Population *populations;
    Input *inputs;
    PoissonDrive *drives;
    Projection *projections;
    Channel **channels; /* of each projection, and then of each drive */
    Sharing *sharing;
    Projection **stepped;     /* those with lists */
    RuleInputs **rule_inputs; /* of each of those, or NULL */
    int stepped_count;
    OutgoingRows *outgoing;
    int outgoing_count;
    DelayedRows delayed;
    DelayedCurrents *delayed_currents; /* NULL unless delayed projections share a channel */
    History *histories;                /* of each group */
    bool learns, has_dendritic_delays;
    Spikes delayed_post, rows; /* work space */
} Network;

/* Fails if a part of the model has features that nothing here supports. */
bool network_check_support(const Model *model, Error *error);
/* Channels are kept `apart` only for a run that began before they could be shared. */
void network_create(Network *network, const Model *model, Share share, const Kernels *kernels, bool apart);
void network_free(Network *network);

/* A group's spikes in a recent step. */
static inline Spikes *network_spikes(const Network *network, int group, int64_t step) {
    return history_at(&network->histories[group], step);
}

/* Integrates the cells over the next step, and counts it. */
void network_advance(Network *network);
/* The input layers' spikes, and the drives' counts. */
void network_draw_inputs(Network *network);
/* The spikes that are due are delivered in this order. The inputs' bit rows need
 * nothing from other ranks. */
void network_deliver_input_rows(Network *network);
void network_deliver_static(Network *network);
void network_deliver_plastic(Network *network);

/* Sets what 1 in a shared channel stands for, which depends on the target's numbers. */
void network_note_shared_currents(Network *network);

/* Only when all spikes so far have been exchanged. After loading into these arrays, and drawing the inputs'
 * recent spikes again, call network_restored. */
void network_list_state(Network *network, State *state);
void network_restored(Network *network);
