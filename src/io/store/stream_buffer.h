/* The bytes of a stream that wait in memory to be written. A zeroed StreamBuffer is empty. */
#pragma once

#include "base/pool.h"

typedef struct {
    Pool pool;
    char *bytes;
    size_t count, capacity;
} StreamBuffer;

/* The first few streams that prove busy get `bytes` at once. That comes as huge pages, which spares a short
 * run many page faults, but can waste one for each stream. */
typedef struct {
    size_t bytes;
    int streams_left;
} AmpleRoom;

void stream_buffer_add(StreamBuffer *kept, const char *bytes, size_t count, AmpleRoom *ample);
