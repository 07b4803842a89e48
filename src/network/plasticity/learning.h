/* What a plastic projection has whatever its engine: the traces, the rule's own clock, and normalisation.
 *
 * With a dendritic delay d, a rule acts d before its spikes reach the cells. Their charges wait in a ring
 * meanwhile. So the rule may fall up to d behind the network, which lets it wait for the next exchange. */
#pragma once

#include "network/plasticity/traces.h"
#include "network/synapses/projection.h"

typedef struct Learning {
    Traces traces;
    int64_t clock;       /* the last step that the rule has taken, or the one that it is taking */
    int64_t start, stop; /* in steps */
    bool acts;           /* in that step */
    float *output;       /* where that step's spikes are delivered, or NULL if they have been already */
    float *ring;         /* the charges of the last lags.wait + 1 steps */
    size_t ring_stride;
    float *filed_ring; /* the ring by cell, as a checkpoint holds it */
    Period normalisations;
    double *initial_sums, *sums; /* of each column */
    float *segment;              /* work space for a segment's weights */
    struct Migration *migration; /* while a checkpoint of an earlier format is being read */
} Learning;

/* An engine calls this first when it is created. */
Learning *learning_create(Projection *projection);

/* Takes the rule's next step. `post` has local ids. */
void learning_step(Projection *projection, const Spikes *pre, const Spikes *post);
/* Passes on the charges that are due at the network's step. */
void learning_release_charges(Projection *projection, int64_t step);

void learning_list_state(Projection *projection, State *state, const char *owner);
void learning_restored(Projection *projection, int64_t step);

/* Whether a rule's changes, or those of one of its terms, are too small for float32 weights to take them
 * within 0.1 %. */
bool learning_is_fine(const Model *model, const ProjectionSpec *spec);
/* Whether one term's are, if weights are near w. `least_share` is of w. */
bool learning_has_fine_term(const Rule *rule, double w, double least_share);
