/* The spike exchange, of slots that all have one size, and a second only when some rank's spikes overflow its
 * slot. The slots also carry requests, so that all ranks act on them at one step. */
#pragma once

#include "network/network.h"
#include "sim/board.h"

typedef struct {
    const Team *team;
    Pool pool;
    int *counts, *firsts;
    uint32_t first_ids[MAX_POPULATIONS + 1]; /* of each population, among all recurrent cells */
    uint32_t capacity, recent_most;          /* spikes in a slot; the most that one rank has sent lately */
    VECTOR(uint32_t) sent, slots, overflow;
    Board board; /* carries the slots on one node, and MPI_Allgatherv elsewhere */
    uint32_t last_nanoseconds;
    /* The time of the rank that arrived last, which waited for nobody, summed over the steps. */
    double transfer_seconds;
} Exchange;

void exchange_create(Exchange *exchange, const Team *team, const Model *model);
void exchange_free(Exchange *exchange);

/* Collective, as a pair. They turn every rank's `fired` into the network's `spikes`, and return all ranks'
 * `requests`, joined by `or`; those may use the low 8 bits. */
void exchange_start(Exchange *exchange, const Network *network, unsigned requests);
unsigned exchange_finish(Exchange *exchange, Network *network);
/* How long those calls took here; the next exchange tells the other ranks. */
void exchange_took(Exchange *exchange, double seconds);
