/* An all-gather through the memory that the ranks of a node share. With several nodes, the first rank of each
 * passes its node's slots on by MPI_Allgatherv, and puts up everyone's for its neighbours to read.
 *
 * A rank can work between posting its words and collecting everyone's. */
#pragma once

#include "ranks/team.h"

typedef struct {
    const Team *team;
    Team node;
    MPI_Comm heads; /* the first rank of each node; MPI_COMM_NULL on the others */
    Pool pool;
    int *counts, *firsts; /* work space, for each node */
    int *node_sizes;
    int *places;  /* of each rank's slot, when the slots go by node */
    char *memory; /* NULL unless all nodes have some */
    size_t most_words, note_bytes;
    uint32_t round;
} SharedSlots;

/* Creating and freeing are collective. */
void shared_slots_create(SharedSlots *shared, const Team *team, size_t most_words);
void shared_slots_free(SharedSlots *shared);

/* Collective, as a pair, with the same `count` everywhere. `all` gets each rank's words in turn. */
void shared_slots_post(SharedSlots *shared, const uint32_t *words, size_t count);
void shared_slots_collect(const SharedSlots *shared, uint32_t *all, size_t count);
