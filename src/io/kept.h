/* The bytes of a stream that wait in memory to be written. A zeroed Kept is empty. */
#pragma once

#include "base/pool.h"

typedef struct {
    Pool pool;
    char *bytes;
    size_t count, capacity;
} Kept;

/* The first few streams that prove busy get `bytes` at once. That comes as huge pages, which spares a short
 * run many page faults, but can waste one for each stream. */
typedef struct {
    size_t bytes;
    int streams_left;
} AmpleRoom;

void kept_add(Kept *kept, const char *bytes, size_t count, AmpleRoom *ample);
