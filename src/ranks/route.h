/* The ways in which spikes can travel between ranks. */
#pragma once

typedef enum {
    ROUTE_FLAT,  /* one MPI_Allgatherv among all ranks */
    ROUTE_NODES, /* through shared memory within a node, and MPI_Allgatherv among one rank of each */
    ROUTE_DEFAULT
} Route;

/* Open MPI gathers small messages at one rank, whose work grows with their number. */
enum { MAX_FLAT_RANKS = 8 };

static inline const char *route_name(Route route) {
    return route == ROUTE_NODES ? "nodes" : "flat";
}
