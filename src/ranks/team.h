/* The ranks that work on one run. Every function here is collective. The communicator makes MPI's own errors
 * fatal, which is why its calls return nothing to check. */
#pragma once

#include "base/exact_sum.h"
#include "base/pool.h"
#include "base/slice.h"

#include <mpi.h>

typedef struct {
    MPI_Comm comm;
    Share share;
    int nodes, ranks_on_node;
    int node, rank_on_node; /* nodes are numbered in the order of their first ranks */
} Team;

/* Not collective. Whether MPI is running and `comm` is a communicator. */
bool team_can_form(MPI_Comm comm);
/* The ranks of `comm` that give the same colour. */
Team team_create(MPI_Comm comm, int colour);
void team_free(Team *team);

/* Not collective. */
static inline bool team_leads(const Team *team) {
    return team->share.rank == 0;
}

/* True if no rank has failed. Otherwise every rank gets the error of the lowest that has. */
bool team_agree(const Team *team, Error *error);

/* A barrier at which ranks may wait for any time, and sleep meanwhile. */
void team_idle(const Team *team);

/* From rank 0. */
void team_broadcast(const Team *team, void *bytes, size_t count);
/* Rank 0's bytes, copied into `pool` with a terminating zero. */
char *team_broadcast_text(const Team *team, Pool *pool, const char *bytes, size_t *count);
/* Rank 0's string, copied into `pool`. */
const char *team_broadcast_string(const Team *team, Pool *pool, const char *string);

/* Modulo 2^64. */
void team_add(const Team *team, uint64_t *values, size_t count);
void team_add_counts(const Team *team, uint32_t *values, size_t count);
void team_max(const Team *team, double *values, size_t count);
/* Depends on the number of ranks, unless only one rank's value is not zero. */
void team_add_inexact(const Team *team, double *values, size_t count);
/* The sum of `value` over lower ranks. */
uint64_t team_sum_before(const Team *team, uint64_t value);
/* `all` gets each rank's value. */
void team_gather(const Team *team, int value, int *all);
/* Fills in the other ranks' slices of an array with a double for each of `size` cells. */
void team_gather_cells(const Team *team, double *values, uint32_t size);

/* Gives rank 0 all ranks' elements in their order, and sets `count` to how many those are. The others get
 * none. */
void *team_collect(const Team *team, Pool *pool, const void *own, size_t *count, size_t size);

/* Each rank says how many bytes it has for each, and learns how many each has for it. */
void team_announce(const Team *team, const int *sent, int *received);
/* Passes the bytes that were announced, which lie in the order of the ranks. */
void team_deal(const Team *team, const void *bytes, const int *sent, void *room, const int *received);

void team_add_exact(const Team *team, ExactSum *sums, size_t count);
