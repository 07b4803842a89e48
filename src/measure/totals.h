/* Running totals of each group's and subset's spikes and each channel's current. Whoever wants a mean over
 * some span keeps a reading from its start. */
#pragma once

#include "measure/membership.h"
#include "network/network.h"
#include "ranks/team.h"

typedef struct {
    const Team *team;
    const Network *network;
    ExactSum *currents;                 /* this rank's part */
    double *spikes, samples;            /* the first for each selection */
    Membership *memberships;            /* for each group */
    Indices sampled;                    /* the channels whose currents are known; the others count as 0 */
    ExactSum *sums;                     /* work space */
    double *new_spikes, *mean_currents; /* what totals_take gives */
} Totals;

/* A reading is an array: the step, the number of current samples, the spikes and then the currents. */
enum { READING_STEP, READING_SAMPLES, READING_SPIKES };

static inline size_t reading_length(const Model *model) {
    return (size_t)READING_SPIKES + (size_t)selection_count(model) + (size_t)model_channel_count(model);
}

/* Collective. */
void totals_create(Totals *totals, Pool *pool, const Team *team, const Network *network);
/* Right after the cells have advanced in a sampled step, which leaves no counts to add. */
void totals_sample_currents(Totals *totals);
/* For each step, once its spikes are known. */
void totals_count_spikes(Totals *totals, int64_t step);

/* Collective. Sets each selection's `new_spikes` and each channel's `mean_currents` to those since `reading`,
 * and renews it. */
void totals_take(const Totals *totals, double *reading);
/* Collective. */
void totals_list_state(Totals *totals, State *state);
