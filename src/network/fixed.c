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

static void prefetch_row(const void *array, size_t element_bytes, const SynapseLists *lists, uint32_t pre) {
    const uint64_t *offsets = lists_row(lists, pre);
    size_t bytes = LESSER((offsets[lists->block_count] - offsets[0]) * element_bytes, 1024);
    for (size_t at = 0; at < bytes + CHUNK_BYTES; at += CHUNK_BYTES)
        __builtin_prefetch((const char *)array + offsets[0] * element_bytes + at);
}

enum { ROWS_AHEAD = 3 };

static void count_lists(Projection *projection, const uint32_t *cells, size_t count) {
    const SynapseLists *lists = &projection->lists;
    for (size_t i = 0; i < LESSER(count, ROWS_AHEAD); i++)
        prefetch_row(lists->targets, sizeof(uint16_t), lists, cells[i]);
    for (size_t i = 0; i < count; i++) {
        if (i + ROWS_AHEAD < count)
            prefetch_row(lists->targets, sizeof(uint16_t), lists, cells[i + ROWS_AHEAD]);
        for (uint32_t block = 0; block < lists->block_count; block++) {
            Segment segment = lists_segment(lists, cells[i], block);
            uint8_t *counts = projection->channel->counts + segment.first_cell;
            const uint16_t *targets = lists->targets + segment.begin;
#pragma GCC unroll 4
            for (uint32_t k = 0; k < segment.count; k++)
                counts[targets[k]]++;
        }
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

static void step_weighted(Projection *projection, int64_t step, const Spikes *pre, const Spikes *post) {
    (void)step, (void)post;
    const SynapseLists *lists = &projection->lists;
    const float *weights = projection->weights, gain = (float)projection->current_per_j;
    for (size_t i = 0; i < pre->count; i++) {
        if (i + 1 < pre->count) {
            prefetch_row(lists->targets, sizeof(uint16_t), lists, pre->items[i + 1]);
            prefetch_row(weights, sizeof(float), lists, pre->items[i + 1]);
        }
        for (uint32_t block = 0; block < lists->block_count; block++) {
            Segment segment = lists_segment(lists, pre->items[i], block);
            float *current = projection->channel->stored + segment.first_cell;
#pragma GCC unroll 4
            for (uint64_t k = segment.begin; k < segment.begin + segment.count; k++)
                current[lists->targets[k]] += weights[k] * gain;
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
