/* One rank's synapses of a file, by presynaptic cell. They are first counted, then placed, and then sorted.
 */
#pragma once

#include "base/pool.h"
#include "base/slice.h"

typedef struct FileWiring {
    uint32_t pre_count;
    Slice posts;
    uint64_t *starts, *ends; /* of each row; the first also has the total */
    uint32_t *targets;       /* global ids */
    float *weights;          /* NULL unless they differ */
    uint16_t *delays;        /* in steps; NULL unless they differ */
    uint32_t most_repeated;  /* the most that a row has beyond one synapse for each target */
} FileWiring;

void file_wiring_create(FileWiring *wiring, Pool *pool, uint32_t pre_count, Slice posts);
void file_wiring_make_room(FileWiring *wiring, Pool *pool, bool with_weights, bool with_delays);
/* By target, delay and weight, so that the order in the file has no effect. */
void file_wiring_sort(FileWiring *wiring);

static inline void file_wiring_count(FileWiring *wiring, uint32_t pre, uint32_t post) {
    wiring->starts[pre + 1] += slice_has(wiring->posts, post);
}

/* A row overflows only if the file has changed, which its checksum then shows. */
static inline void file_wiring_place(FileWiring *wiring, uint32_t pre, uint32_t post, float weight,
                                     uint16_t delay) {
    if (!slice_has(wiring->posts, post) || wiring->ends[pre] == wiring->starts[pre + 1])
        return;
    uint64_t place = wiring->ends[pre]++;
    wiring->targets[place] = post;
    if (wiring->weights)
        wiring->weights[place] = weight;
    if (wiring->delays)
        wiring->delays[place] = delay;
}

/* The place of the row's first synapse onto a cell from `post` on. */
uint64_t file_wiring_find(const FileWiring *wiring, uint32_t pre, uint32_t post);
