/* Static synapses that all have one weight, so that their spikes need only be counted. */
#include "network/synapses/projection.h"

#include <string.h>

static void create_counted(Projection *projection) {
    projection->channel->unit = (float)(projection->spec->j.mean * projection->current_per_j);
}

static void absorb_counts(Projection *projection) {
    projection->kernels->absorb_counts(projection->channel, projection->posts.count);
    memset(projection->channel->counts, 0, projection->posts.count);
}

static void prefetch_row(const SynapseLists *lists, uint32_t pre) {
    const uint64_t *offsets = lists_row(lists, pre);
    size_t bytes = LESSER((offsets[lists->block_count] - offsets[0]) * sizeof *lists->targets, 1024);
    for (size_t at = 0; at < bytes + CHUNK_BYTES; at += CHUNK_BYTES)
        __builtin_prefetch((const char *)(lists->targets + offsets[0]) + at);
}

enum { ROWS_AHEAD = 3, ROUND = 16 };

static void count_segment(uint8_t *counts, const uint16_t *targets, uint32_t count, ptrdiff_t ahead) {
    OPTIMISER_BARRIER(counts);
    for (; count > ROUND; count -= ROUND, targets += ROUND) {
        __builtin_prefetch(targets + ahead);
#pragma GCC unroll 16
        for (size_t k = 0; k < ROUND; k++)
            counts[targets[k]]++;
    }
    __builtin_prefetch(targets + ahead);
    /* Adding 0 past the end is quicker than mispredicting it. */
#pragma GCC unroll 16
    for (size_t k = 0; k < ROUND; k++)
        counts[targets[k]] = (uint8_t)(counts[targets[k]] + (k < count));
}

static void count_lists(Projection *projection, const uint32_t *cells, size_t count) {
    const SynapseLists *lists = &projection->lists;
    for (size_t i = 0; i < LESSER(count, ROWS_AHEAD); i++)
        prefetch_row(lists, cells[i]);
    for (size_t i = 0; i < count; i++) {
        size_t later = LESSER(i + ROWS_AHEAD, count - 1);
        ptrdiff_t ahead = lists_distance_ahead(lists, cells, i, later);
        for (uint32_t block = 0; block < lists->block_count; block++) {
            Segment segment = lists_segment(lists, cells[i], block);
            count_segment(projection->channel->counts + segment.first_cell, lists->targets + segment.begin,
                          segment.count, ahead);
        }
        __builtin_prefetch(lists->targets + lists_row(lists, cells[later])[lists->block_count]);
    }
}

static void deliver_counted(Projection *projection, int64_t step, const Spikes *pre) {
    (void)step;
    memset(projection->channel->counts, 0, projection->posts.count);
    for (size_t first = 0; first < pre->count; first += MAX_COUNT) {
        if (first) /* before a byte can overflow */
            absorb_counts(projection);
        count_lists(projection, pre->items + first, LESSER(pre->count - first, MAX_COUNT));
    }
}

/* Neither storage takes repeated synapses, with which one spike could overflow a count. A checkpoint holds no
 * counts, and absorbing them early changes no bit. */

/* The source's OutgoingRows holds the rows, and delivers through them. */
const Storage storage_bit_rows = {.name = "bit rows",
                                  .supports = FEATURE(ONE_WEIGHT) | FEATURE(DELAY),
                                  .needs_dense_wiring = true,
                                  .counts = true,
                                  .create = create_counted,
                                  .before_checkpoint = absorb_counts};

const Storage storage_counted_lists = {.name = "lists",
                                       .supports = FEATURE(ONE_WEIGHT) | FEATURE(DELAY),
                                       .has_lists = true,
                                       .counts = true,
                                       .create = create_counted,
                                       .prefetch = projection_prefetch_offsets,
                                       .deliver = deliver_counted,
                                       .before_checkpoint = absorb_counts};
