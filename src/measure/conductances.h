/* Watches for conductances that are too large for Euler steps. Past g dt / C = 1 a step takes V beyond the
 * reversal potential, and past 2 V swings ever wider, so that even inhibition makes a cell fire. */
#pragma once

#include "network/network.h"
#include "ranks/team.h"

typedef struct {
    const Team *team;
    const Network *network;
    int watched_count, *watched; /* the populations that have conductances */
    double *peaks;               /* of g dt / C, for each population */
} Conductances;

void conductances_create(Conductances *conductances, Pool *pool, const Team *team, const Network *network);
/* Right after the cells have advanced. Looks at those that fired, and at a few of the others in turn. */
void conductances_observe(Conductances *conductances);
/* Collective. Gives every rank the peaks of all. */
void conductances_gather(Conductances *conductances);
void conductances_warn(const Conductances *conductances, Warnings *warnings);
/* Collective. */
void conductances_list_state(Conductances *conductances, State *state);
