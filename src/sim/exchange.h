/* The spike exchange: one MPI_Allgatherv a step, of slots that all have one size, and a second only when some
 * rank's spikes overflow its slot. The slots also carry requests, so that all ranks act on them at one step.
 */
#pragma once

#include "network/network.h"
#include "sim/team.h"

typedef struct {
    const Team *team;
    Pool pool;
    int *counts, *firsts;
    uint32_t first_ids[MAX_POPULATIONS + 1]; /* of each population, among all recurrent cells */
    uint32_t capacity, recent_most;          /* spikes in a slot; the most that one rank has sent lately */
    VECTOR(uint32_t) sent, slots, overflow;
    uint32_t last_nanoseconds;
    /* The time of the rank that arrived last, which waited for nobody, summed over the steps. */
    double transfer_seconds;
} Exchange;

void exchange_create(Exchange *exchange, const Team *team, const Model *model);
void exchange_free(Exchange *exchange);

/* Collective. Turns every rank's `fired` into the network's `spikes`. Returns all ranks' `requests`, joined
 * by `or`; they may use the low 8 bits. */
unsigned exchange_spikes(Exchange *exchange, Network *network, unsigned requests);
/* How long that call took here; the next one tells the other ranks. */
void exchange_took(Exchange *exchange, double seconds);
