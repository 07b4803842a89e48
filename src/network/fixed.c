/* The schemes for projections without plasticity. */
#include "network/bit_rows.h"
#include "network/projection.h"

#include <string.h>

typedef struct {
    BitRows rows;
    uint8_t *counts;
    const uint8_t *no_counts;
    size_t padded_count;
} Counted;

static void create_counted(Projection *projection) {
    Counted *own = projection->own = NEW(&projection->pool, Counted, 1);
    own->padded_count = round_up(projection->posts.count, CHUNK_CELLS);
    own->counts = NEW(&projection->pool, uint8_t, own->padded_count);
    own->no_counts = projection->channel->counts;
    projection->channel->gain = (float)(projection->spec->j.mean * projection->current_per_j);
    if (!projection->scheme->has_lists) {
        bit_rows_build(&own->rows, &projection->pool, &projection->wiring, projection->posts);
        projection->synapse_count = own->rows.synapse_count;
    }
}

/* Counts at most MAX_COUNT spikes at a time, so that no byte overflows. */
static inline void deliver_counted(Projection *projection, const Spikes *pre,
                                   void (*count)(Projection *, const uint32_t *, size_t)) {
    const Counted *own = projection->own;
    Channel *channel = projection->channel;
    channel->counts = pre->count ? own->counts : own->no_counts;
    for (size_t first = 0; first < pre->count; first += MAX_COUNT) {
        if (first)
            projection->kernels->settle_counts(channel, projection->posts.count);
        count(projection, pre->items + first, LESSER(pre->count - first, MAX_COUNT));
    }
}

static void count_bit_rows(Projection *projection, const uint32_t *cells, size_t count) {
    const Counted *own = projection->own;
    const uint8_t *rows[MAX_COUNT];
    for (size_t i = 0; i < count; i++)
        rows[i] = bit_row(&own->rows, cells[i]);
    projection->kernels->count_rows(own->counts, rows, count, own->rows.row_bytes);
}

static void step_bit_rows(Projection *projection, int64_t step, const Spikes *pre, const Spikes *post) {
    (void)step, (void)post;
    deliver_counted(projection, pre, count_bit_rows);
}

/* The start of the first few rows; the kernel fetches the rest as it goes. */
static void prefetch_bit_rows(const Projection *projection, const Spikes *pre) {
    const BitRows *rows = &((const Counted *)projection->own)->rows;
    for (size_t offset = 0; offset < LESSER(rows->row_bytes, ROW_PREFETCH_BYTES); offset += CHUNK_BYTES)
        for (size_t i = 0; i < LESSER(pre->count, ROWS_PER_PASS); i++)
            __builtin_prefetch(bit_row(rows, pre->items[i]) + offset, 0, 2);
}

static void prefetch_row(const void *array, size_t element_bytes, const SynapseLists *lists, uint32_t pre) {
    const uint64_t *offsets = lists_row(lists, pre);
    size_t bytes = LESSER((offsets[lists->block_count] - offsets[0]) * element_bytes, 1024);
    for (size_t at = 0; at < bytes + CHUNK_BYTES; at += CHUNK_BYTES)
        __builtin_prefetch((const char *)array + offsets[0] * element_bytes + at);
}

enum { ROWS_AHEAD = 3 };

static void count_lists(Projection *projection, const uint32_t *cells, size_t count) {
    const Counted *own = projection->own;
    const SynapseLists *lists = &projection->lists;
    for (size_t i = 0; i < LESSER(count, ROWS_AHEAD); i++)
        prefetch_row(lists->targets, sizeof(uint16_t), lists, cells[i]);
    memset(own->counts, 0, own->padded_count);
    for (size_t i = 0; i < count; i++) {
        if (i + ROWS_AHEAD < count)
            prefetch_row(lists->targets, sizeof(uint16_t), lists, cells[i + ROWS_AHEAD]);
        for (uint32_t block = 0; block < lists->block_count; block++) {
            Segment segment = lists_segment(lists, cells[i], block);
            uint8_t *counts = own->counts + segment.first_cell;
            const uint16_t *targets = lists->targets + segment.begin;
#pragma GCC unroll 4
            for (uint32_t k = 0; k < segment.count; k++)
                counts[targets[k]]++;
        }
    }
}

static void step_counted_lists(Projection *projection, int64_t step, const Spikes *pre, const Spikes *post) {
    (void)step, (void)post;
    deliver_counted(projection, pre, count_lists);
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
            float *current = projection->channel->current + segment.first_cell;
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

const Scheme scheme_bit_rows = {
    .name = "bit rows", .create = create_counted, .step = step_bit_rows, .prefetch = prefetch_bit_rows};

const Scheme scheme_counted_lists = {.name = "lists",
                                     .has_lists = true,
                                     .create = create_counted,
                                     .step = step_counted_lists,
                                     .prefetch = projection_prefetch_offsets};

const Scheme scheme_weighted_lists = {.name = "weighted lists",
                                      .has_lists = true,
                                      .weight_bytes = sizeof(float),
                                      .write = write_weighted,
                                      .read = read_weighted,
                                      .step = step_weighted,
                                      .prefetch = projection_prefetch_offsets,
                                      .list_state = list_weighted_state};
