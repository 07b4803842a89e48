/* The way from all ranks to the few that write a file. A parallel file system is slow at many opens and small
 * writes, so each dataset is cut into large windows, and one writer gathers each window and writes it whole.
 */
#pragma once

#include "io/hdf5/h5.h"
#include "ranks/team.h"

enum { WINDOW_BYTES = 4 << 20 };

typedef struct {
    const Team *team;
    Error *error;
    Share writers; /* this rank's place among them, or -1 */
    const int *writer_ranks;
    File file; /* open on writers */
    VECTOR(struct Window) windows;
    VECTOR(char) outgoing, incoming;
} Aggregator;

/* On any rank, for elements that no other rank gives. */
void aggregator_write(Aggregator *aggregator, const char *path, Element element, uint64_t first,
                      uint64_t count, const void *values);
/* Collective. Waits until all is written, as it must be before any other collective. */
void aggregator_finish(Aggregator *aggregator);
void aggregator_free(Aggregator *aggregator);
