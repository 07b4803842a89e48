/* What a plastic projection has whatever its engine: the traces, the rule's own clock, and normalisation.
 *
 * With a dendritic delay d, a rule acts d before its spikes reach the cells. Their charges wait in a ring
 * meanwhile. So the rule may fall up to d behind the network, which lets it wait for the next exchange. */
#pragma once

#include "network/plasticity/every.h"

/* What every engine supports. */
#define ENGINE_FEATURES                                                                                      \
    (FEATURE(PLASTICITY) | FEATURE(ONE_WEIGHT) | FEATURE(OWN_WEIGHTS) | FEATURE(LEARNED_WEIGHTS) |           \
     FEATURE(DELAY) | FEATURE(CHANGING_WITH_OWN_DELAYS) | FEATURE(SHORT_TERM) | FEATURE(GENERAL_RULE) |      \
     FEATURE(EVERY) | FEATURE(BOUNDS) | FEATURE(NORMALISATION) | FEATURE(RULE_SWITCH))

typedef struct Learning {
    Traces traces;
    int64_t clock;       /* the last step that the rule has taken, or the one that it is taking */
    int64_t start, stop; /* in steps */
    bool acts;           /* in that step */
    float *output;       /* where that step's spikes are delivered, or NULL if they have been already */
    StepRing charges;    /* of the last lags.wait + 1 steps */
    Readings readings;
    Every *every;              /* or NULL */
    Period synapse_rescalings; /* of their own traces */
    Period normalisations;
    double *initial_sums, *sums; /* of each column */
    float *segment;              /* work space for a segment's weights */
    struct Migration *migration; /* while a checkpoint of an earlier format is being read */
} Learning;

/* An engine calls this first when it is created. */
Learning *learning_create(Projection *projection);

/* An engine calls this when it is released. */
void learning_free(Projection *projection);

/* Takes the rule's next step. `post` has local ids. */
void learning_step(Projection *projection, const Spikes *pre, const Spikes *post);
/* From what is stored of a synapse's trace to its present value. */
void learning_scale_trace(const Projection *projection, const TraceSpec *trace, const float *stored,
                          size_t count, float *out);
/* Passes on the charges that are due at the network's step. */
void learning_release_charges(Projection *projection, int64_t step);

void learning_list_state(Projection *projection, State *state, const char *owner);
void learning_restored(Projection *projection, int64_t step);

/* What an engine leaves behind when its rule changes. */
typedef struct {
    Pool pool;
    Variables variables;
    int64_t clock;
    bool has_state;
} Retired;

/* projection_replace_engine comes between the two. Without `keeps_state`, a checkpoint is to be read next. */
Retired learning_retire(Projection *projection, bool keeps_state);
void learning_take_over(Projection *projection, Retired *old);

/* A change below this share of a weight needs residuals. It chooses the engine, and so what a checkpoint
 * holds. */
#define MIN_SHARE_OF_WEIGHT 2e-5

/* Whether a rule's changes, or those of one of its terms, are too small for float32 weights to take them
 * within 0.1 %. */
bool learning_is_fine(const Model *model, const ProjectionSpec *spec);
/* Whether one term's are, if weights are near w. `least_share` is of w. */
bool learning_has_fine_term(const Rule *rule, double w, double least_share);
