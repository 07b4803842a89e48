/* Starting and ending MPI, for the poise program. A program that calls the library does that itself. */
#pragma once

#include "ranks/launch.h"

#include <mpi.h>

typedef struct {
    bool leads;
    long lost_tasks; /* how many the launcher started, if MPI has left each of them alone; and otherwise 0 */
    MPI_Comm comm;   /* of the tasks that write the same output */
    bool had_turn;   /* the tasks are lost because their script has started MPI before */
} World;

/* Without starting MPI: all but `leads` is unset. */
World world_without_mpi(const Launch *launch);
/* `output` may be NULL. */
World world_start(const Launch *launch, const char *output);
/* Collective. Returns the status of rank 0 of `comm`. */
int world_end(World *world, int status);
