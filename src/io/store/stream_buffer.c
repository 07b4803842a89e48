/* Grows the memory in which a stream's bytes wait. */
#include "io/store/stream_buffer.h"

#include <string.h>

enum { BUSY_BYTES = 1 << 16 };

static void grow(StreamBuffer *kept, size_t needed, AmpleRoom *ample) {
    StreamBuffer larger = {.count = kept->count, .capacity = 2 * needed};
    if (needed >= BUSY_BYTES && ample->streams_left > 0) {
        ample->streams_left--;
        larger.capacity = GREATER(larger.capacity, ample->bytes);
    }
    larger.bytes = NEW(&larger.pool, char, larger.capacity);
    if (kept->count)
        memcpy(larger.bytes, kept->bytes, kept->count);
    pool_free(&kept->pool);
    *kept = larger;
}

void stream_buffer_add(StreamBuffer *kept, const char *bytes, size_t count, AmpleRoom *ample) {
    if (kept->count + count > kept->capacity)
        grow(kept, kept->count + count, ample);
    memcpy(kept->bytes + kept->count, bytes, count);
    kept->count += count;
}
