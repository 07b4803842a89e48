/* A rank's synapses as lists of targets, by presynaptic cell. A synapse's position in them indexes its
 * weight. Targets are grouped in blocks, small enough for 16-bit ids and for their state to stay in the L1
 * cache.
 *
 * Where synapses have delays of their own, a source has a row for each delay. The rows of the shortest come
 * first. */
#pragma once

#include "kernels/kernels.h"
#include "network/wiring/delays.h"

typedef struct {
    uint32_t row_count, post_count; /* post_count is the local number */
    uint32_t source_count;
    uint32_t block_count, block_shift;
    uint64_t *offsets; /* [row * block_count + block], and the total */
    uint16_t *targets;
    uint64_t synapse_count;
    size_t longest_segment; /* or more */
} SynapseLists;

/* Only the shape: no array is made. */
SynapseLists lists_shape(double p, uint32_t sources, uint32_t delays, Slice posts, size_t min_segment);
void lists_build(SynapseLists *lists, Pool *pool, const Wiring *wiring, Slice posts, size_t min_segment);

static inline double lists_bytes(const SynapseLists *lists) {
    return (double)lists->synapse_count * sizeof *lists->targets +
           (double)lists->row_count * lists->block_count * sizeof *lists->offsets;
}

/* A vector that runs past its segment looks up targets meant for other blocks. Arrays this long take that. */
static inline size_t lists_padded_cells(const SynapseLists *lists) {
    return lists->block_count > 1 ? (size_t)lists->block_count << lists->block_shift : lists->post_count + 1;
}

static inline uint32_t lists_source(const SynapseLists *lists, uint32_t row) {
    return row % lists->source_count;
}

static inline bool lists_have_own_delays(const SynapseLists *lists) {
    return lists->row_count > lists->source_count;
}

static inline const uint64_t *lists_row(const SynapseLists *lists, uint32_t pre) {
    return lists->offsets + (size_t)pre * lists->block_count;
}

static inline Segment lists_segment(const SynapseLists *lists, uint32_t pre, uint32_t block) {
    const uint64_t *offsets = lists_row(lists, pre) + block;
    return (Segment){.begin = offsets[0],
                     .count = (uint32_t)(offsets[1] - offsets[0]),
                     .first_cell = block << lists->block_shift};
}

/* One source's synapses as they are drawn, which is by target whatever their delays. */
typedef struct {
    const Wiring *wiring;
    Slice posts;
    Delays delays;
    size_t count;
    uint32_t *targets;
    uint16_t *lags; /* the delays, less the shortest */
} DrawnRow;

DrawnRow drawn_row_create(Pool *pool, const Wiring *wiring, Slice posts);
void drawn_row_fill(DrawnRow *row, uint32_t source);

/* The position of the row's first synapse onto a local cell from `post` on. */
uint64_t lists_lower_bound(const SynapseLists *lists, uint32_t pre, uint32_t post);
bool lists_find(const SynapseLists *lists, uint32_t pre, uint32_t post, uint64_t *position);

/* From row `i` to a later one, which is fetched piece by piece meanwhile: a burst of prefetches would stall.
 */
static inline ptrdiff_t lists_distance_ahead(const SynapseLists *lists, const uint32_t *cells, size_t i,
                                             size_t later) {
    return (ptrdiff_t)(lists_row(lists, cells[later])[0] - lists_row(lists, cells[i])[0]);
}

/* Adds a segment's weights to its targets' currents, and meanwhile fetches the synapses that lie `ahead`. */
void lists_add_weights(float *current, const uint16_t *targets, const float *weights, uint32_t count,
                       float gain, ptrdiff_t ahead);
