/* The interface of a kind of cell. A new one is one file with a CellKind, and a row in population.c. */
#pragma once

#include "kernels/kernels.h"
#include "model/features.h"
#include "network/spikes.h"
#include "network/variables.h"

enum { INJECTED = -1 }; /* a channel that holds a constant current for each cell */

/* What a population's channels do to its cells. */
typedef struct {
    Receptor *items;     /* one for each channel */
    const float *ratios; /* of the neuron's capacitance to each cell's own; NULL where all have the same */
    float *currents;     /* work space */
    int64_t *sampled;    /* each channel's total current at the last sample */
    bool is_exact;
} Receptors;

/* One rank's cells of a population. */
typedef struct {
    const struct CellKind *kind;
    void *own; /* the kind's data */
    const Model *model;
    const Group *group;
    const Kernels *kernels;
    Pool pool, lasting; /* a change empties the first */
    Variables variables;
    Slice slice;
    int index;            /* among the model's groups */
    EifCells cells;       /* their voltages, and a channel for each projection and drive onto them */
    int *channel_sources; /* each channel's number among the model's, or INJECTED */
    Receptors receptors;  /* unless its kind needs none */
    float *states[MAX_CELL_VARIABLES]; /* the neuron's variables, where they are kept as they are recorded */
    double injected;                   /* what all its cells get, or NaN at first */
    bool may_be_past_threshold;        /* as its voltages have been set since the last step */
    Spikes fired;                      /* in the last step, by local id */
} Population;

/* Often against the synaptic time constants, and seldom enough to cost about 1 % of a run. */
static inline bool samples_currents_after(int64_t step) {
    enum { SAMPLE_STEPS = 25 };
    return step % SAMPLE_STEPS == SAMPLE_STEPS / 2;
}

typedef struct CellKind {
    Features
        supports; /* of the cells' neuron_features, and of the synapse_features of all that reaches them */
    /* Sets the current that every cell gets from now on, in mV/ms. It is called before the first step, and
     * may be again with the same current. */
    void (*inject)(Population *population, double current);
    /* Takes the step after `step`, and fills `fired`. */
    void (*advance)(Population *population, int64_t step);
    /* A channel's current in mV/ms, summed over the cells in units of 2^-CURRENT_SUM_BITS. It is the one that
     * the next step will use, or `as_used` the one that the last did, if that was sampled and no spike has
     * been delivered since. */
    int64_t (*total_current)(const Population *population, const Channel *channel, bool as_used);
    /* A channel's current into one cell in the next step. */
    float (*current_of)(const Population *population, const Channel *channel, uint32_t cell);
    /* Adds the kind's variables, once the channels are there. It must not touch their values, which a plan
     * lacks. May be NULL. */
    void (*create)(Population *population);
    /* A cell's total conductance g in the last step, as g dt / C. NULL unless conductances are supported. */
    float (*conductance_of)(const Population *population, uint32_t cell);
    /* One of the neuron's variables, at the end of the step. NULL if `states` has them all. */
    float (*variable_of)(const Population *population, int variable, uint32_t cell);
    /* Makes `variable_of` give this value. NULL if that is. */
    void (*set_variable)(Population *population, int variable, uint32_t cell, float value);
} CellKind;
