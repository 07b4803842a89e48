/* The schemes for projections without plasticity. */
#include "network/projection.h"

#include <string.h>

static void create_counted(Projection *projection) {
    projection->channel->unit = (float)(projection->spec->j.mean * projection->current_per_j);
    if (projection->scheme->has_lists)
        projection->channel->counts = NEW(&projection->pool, uint8_t, projection->posts.count + PADDING);
}

static void settle_counts(Projection *projection) {
    projection->kernels->settle_counts(projection->channel, projection->posts.count);
    memset(projection->channel->counts, 0, projection->posts.count);
}

static void prefetch_row(const SynapseLists *lists, uint32_t pre) {
    const uint64_t *offsets = lists_row(lists, pre);
    size_t bytes = LESSER((offsets[lists->block_count] - offsets[0]) * sizeof *lists->targets, 1024);
    for (size_t at = 0; at < bytes + CHUNK_BYTES; at += CHUNK_BYTES)
        __builtin_prefetch((const char *)(lists->targets + offsets[0]) + at);
}

enum { ROWS_AHEAD = 3, ROUND = 16 };

/* From row `i` to a later one, which is fetched piece by piece meanwhile: a burst of prefetches would stall.
 */
static ptrdiff_t distance_ahead(const SynapseLists *lists, const uint32_t *cells, size_t i, size_t later) {
    return (ptrdiff_t)(lists_row(lists, cells[later])[0] - lists_row(lists, cells[i])[0]);
}

static void count_segment(uint8_t *counts, const uint16_t *targets, uint32_t count, ptrdiff_t ahead) {
    HIDE(counts);
    for (; count >= ROUND; count -= ROUND, targets += ROUND) {
        __builtin_prefetch(targets + ahead);
#pragma GCC unroll 16
        for (size_t k = 0; k < ROUND; k++)
            counts[targets[k]]++;
    }
    __builtin_prefetch(targets + ahead);
    for (size_t k = 0; k < count; k++)
        counts[targets[k]]++;
}

static void count_lists(Projection *projection, const uint32_t *cells, size_t count) {
    const SynapseLists *lists = &projection->lists;
    for (size_t i = 0; i < LESSER(count, ROWS_AHEAD); i++)
        prefetch_row(lists, cells[i]);
    for (size_t i = 0; i < count; i++) {
        size_t later = LESSER(i + ROWS_AHEAD, count - 1);
        ptrdiff_t ahead = distance_ahead(lists, cells, i, later);
        for (uint32_t block = 0; block < lists->block_count; block++) {
            Segment segment = lists_segment(lists, cells[i], block);
            count_segment(projection->channel->counts + segment.first_cell, lists->targets + segment.begin,
                          segment.count, ahead);
        }
        __builtin_prefetch(lists->targets + lists_row(lists, cells[later])[lists->block_count]);
    }
}

static void step_counted_lists(Projection *projection, int64_t step, const Spikes *pre, const Spikes *post) {
    (void)step, (void)post;
    memset(projection->channel->counts, 0, projection->posts.count);
    for (size_t first = 0; first < pre->count; first += MAX_COUNT) {
        if (first) /* before a byte can overflow */
            settle_counts(projection);
        count_lists(projection, pre->items + first, LESSER(pre->count - first, MAX_COUNT));
    }
}

/* A checkpoint holds no counts. The run goes on with the same bits. */
static void list_counted_state(Projection *projection, State *state, const char *owner) {
    (void)state, (void)owner;
    settle_counts(projection);
}

static void write_weighted(Projection *projection, const Segment *segment, const float *j) {
    memcpy((float *)projection->weights + segment->begin, j, segment->count * sizeof *j);
}

static void read_weighted(const Projection *projection, uint32_t pre, const Segment *segment, float *out) {
    (void)pre;
    memcpy(out, (const float *)projection->weights + segment->begin, segment->count * sizeof *out);
}

static void add_segment(float *current, const uint16_t *targets, const float *weights, uint32_t count,
                        float gain, ptrdiff_t ahead) {
    HIDE(current);
    for (; count >= ROUND; count -= ROUND, targets += ROUND, weights += ROUND) {
        __builtin_prefetch(targets + ahead, 0, 2);
        __builtin_prefetch(weights + ahead, 0, 2);
#pragma GCC unroll 16
        for (size_t k = 0; k < ROUND; k++)
            current[targets[k]] += weights[k] * gain;
    }
    __builtin_prefetch(targets + ahead, 0, 2);
    __builtin_prefetch(weights + ahead, 0, 2);
    for (size_t k = 0; k < count; k++)
        current[targets[k]] += weights[k] * gain;
}

static void step_weighted(Projection *projection, int64_t step, const Spikes *pre, const Spikes *post) {
    (void)step, (void)post;
    const SynapseLists *lists = &projection->lists;
    const float *weights = projection->weights, gain = (float)projection->current_per_j;
    for (size_t i = 0; i < pre->count; i++) {
        ptrdiff_t ahead = distance_ahead(lists, pre->items, i, LESSER(i + 1, pre->count - 1));
        for (uint32_t block = 0; block < lists->block_count; block++) {
            Segment segment = lists_segment(lists, pre->items[i], block);
            add_segment(projection->channel->stored + segment.first_cell, lists->targets + segment.begin,
                        weights + segment.begin, segment.count, gain, ahead);
        }
    }
}

/* Drawn weights can be drawn again; learned ones cannot. */
static void list_weighted_state(Projection *projection, State *state, const char *owner) {
    if (projection->spec->j.kind == WEIGHTS_LEARNED)
        state_add(state, owner, "j", synapse_array(projection));
}

/* Its source's Fan holds the rows and delivers through them. */
const Scheme scheme_bit_rows = {
    .name = "bit rows", .create = create_counted, .list_state = list_counted_state};

const Scheme scheme_counted_lists = {.name = "lists",
                                     .has_lists = true,
                                     .create = create_counted,
                                     .step = step_counted_lists,
                                     .prefetch = projection_prefetch_offsets,
                                     .list_state = list_counted_state};

const Scheme scheme_weighted_lists = {.name = "weighted lists",
                                      .has_lists = true,
                                      .weight_bytes = sizeof(float),
                                      .write = write_weighted,
                                      .read = read_weighted,
                                      .step = step_weighted,
                                      .prefetch = projection_prefetch_offsets,
                                      .list_state = list_weighted_state};
