/* Running totals of each group's spikes and each projection's current. Whoever wants a mean over some span
 * keeps a reading from its start. */
#pragma once

#include "network/network.h"
#include "sim/team.h"

typedef struct {
    const Team *team;
    const Network *network;
    ExactSum *currents; /* this rank's part */
    double *spikes, samples;
} Meter;

/* A reading is an array: the step, the number of current samples, the spikes and then the currents. */
enum { READING_STEP, READING_SAMPLES, READING_SPIKES };

static inline size_t reading_length(const Model *model) {
    return (size_t)READING_SPIKES + (size_t)model->group_count + (size_t)model->projection_count;
}

void meter_create(Meter *meter, Pool *pool, const Team *team, const Network *network);
/* Right after the cells have advanced, which leaves no counts to add. Returns whether a sample was due. */
bool meter_sample_currents(Meter *meter);
/* After the step. */
void meter_count_spikes(Meter *meter);

/* Collective. Gives each group's spike count and each projection's mean current since `reading`, and renews
 * it. */
void meter_take(const Meter *meter, double *reading, double *spikes, double *currents);
/* Collective. */
void meter_list_state(Meter *meter, State *state);
