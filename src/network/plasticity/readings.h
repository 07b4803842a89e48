/* What a general rule reads apart from its synapses, as float32 arrays: traces, the cells' values and
 * variables, and the time. */
#pragma once

#include "network/plasticity/step_ring.h"
#include "network/plasticity/traces.h"
#include "network/synapses/projection.h"

/* The engines' own unknowns, which follow the rule's. */
enum {
    FIRST_DECAY = RULE_UNKNOWNS,                     /* what has become of 1 in each trace of a synapse */
    FIRST_GROWTH = FIRST_DECAY + MAX_SYNAPSE_TRACES, /* one over that */
    DRIFT_SUM = FIRST_GROWTH + MAX_SYNAPSE_TRACES,   /* see replay/gated_drift.h */
    READINGS
};

#define EACH_UNKNOWN(unknown, bits)                                                                          \
    for (int unknown = 0; unknown < READINGS && (bits) >> unknown; unknown++)                                \
        if ((bits) >> unknown & 1)

/* An array by row or by local cell, or else one number. */
typedef struct {
    float *by_row, *by_cell;
    float common;
} Reading;

typedef struct {
    const Projection *projection;
    const Traces *traces;
    Reading of[READINGS];
    StepRing variables[MAX_RULE_INPUTS]; /* for each input that is a variable */
    double drift_sum;
} Readings;

void readings_create(Readings *readings, Projection *projection, const Traces *traces);
/* Makes room for these unknowns, which have a bit each. */
void readings_expect(Readings *readings, Projection *projection, uint64_t unknowns);
/* Brings them up to the rule's step. The sums of `every` are left to it. */
void readings_take(Readings *readings, uint64_t unknowns, int64_t step);
/* Takes note of an input's variable at the end of the network's step, or at step 0 of its initial values. */
void readings_note_variable(Readings *readings, int input, int64_t step, const float *values);
/* The unknowns whose values at a postsynaptic spike cannot be found later. */
uint64_t readings_passing(const Rule *rule);
