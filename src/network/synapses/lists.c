/* Draws a projection's synapses as lists of targets, and searches them. */
#include "network/synapses/lists.h"

#include <string.h>

enum { MIN_BLOCK_SHIFT = 11, MAX_BLOCK_SHIFT = 16, MIN_SEGMENT = 128 };

SynapseLists lists_shape(double p, uint32_t sources, uint32_t delays, Slice posts, size_t min_segment) {
    uint32_t shift = MIN_BLOCK_SHIFT;
    while (shift < MAX_BLOCK_SHIFT && p / delays * (1 << shift) < (double)GREATER(min_segment, MIN_SEGMENT))
        shift++;
    return (SynapseLists){.row_count = sources * delays,
                          .post_count = posts.count,
                          .source_count = sources,
                          .block_shift = shift,
                          .block_count = (posts.count + (1U << shift) - 1) >> shift};
}

DrawnRow drawn_row_create(Pool *pool, const Wiring *wiring, Slice posts) {
    const size_t room = wiring_room(wiring, posts.count) + PADDING;
    return (DrawnRow){wiring,
                      posts,
                      delays_create(pool, wiring->model, wiring->spec),
                      0,
                      NEW(pool, uint32_t, room),
                      NEW(pool, uint16_t, room)};
}

void drawn_row_fill(DrawnRow *row, uint32_t source) {
    row->count = wiring_targets(row->wiring, source, row->posts, row->targets);
    delays_draw(&row->delays, source, row->posts.first, row->targets, row->count, row->lags);
}

/* The synapses are drawn twice, first to count each segment, so that they need no room but their own. */
static void list_rows_by_delay(SynapseLists *lists, Pool *scratch, const Wiring *wiring, Slice posts) {
    DrawnRow drawn = drawn_row_create(scratch, wiring, posts);
    uint64_t *ends = lists->offsets + 1;
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t source = 0; source < lists->source_count; source++) {
            drawn_row_fill(&drawn, source);
            for (size_t i = 0; i < drawn.count; i++) {
                const size_t row = (size_t)drawn.lags[i] * lists->source_count + source;
                const uint64_t position =
                    ends[row * lists->block_count + (drawn.targets[i] >> lists->block_shift)]++;
                if (pass)
                    lists->targets[position] =
                        (uint16_t)(drawn.targets[i] & ((1U << lists->block_shift) - 1));
            }
        }
        for (size_t segment = 0; !pass && segment < (size_t)lists->row_count * lists->block_count;
             segment++) {
            const uint64_t count = ends[segment];
            ends[segment] = lists->synapse_count;
            lists->synapse_count += count;
        }
    }
}

static void list_sparse_rows(SynapseLists *lists, Pool *scratch, const Wiring *wiring, Slice posts) {
    uint32_t *row = NEW(scratch, uint32_t, wiring_room(wiring, posts.count) + 1),
             mask = (1U << lists->block_shift) - 1;
    uint64_t *offset = lists->offsets;
    for (uint32_t pre = 0; pre < lists->row_count; pre++) {
        size_t count = wiring_targets(wiring, pre, posts, row), i = 0;
        uint16_t *targets = lists->targets + lists->synapse_count;
        row[count] = UINT32_MAX;
        for (uint32_t block = 0; block < lists->block_count; block++) {
            for (uint32_t end = (block + 1) << lists->block_shift; row[i] < end; i++)
                targets[i] = (uint16_t)(row[i] & mask);
            *++offset = lists->synapse_count + i;
        }
        lists->synapse_count += count;
    }
}

typedef uint16_t Places __attribute__((vector_size(16)));

/* The bits that are set in each byte. */
typedef struct {
    Places places[256];
    uint8_t counts[256];
} ByteTable;

static void fill_table(ByteTable *table) {
    for (unsigned byte = 0; byte < 256; byte++)
        for (uint16_t bit = 0; bit < 8; bit++)
            if (byte >> bit & 1)
                table->places[byte][table->counts[byte]++] = bit;
}

/* Writes eight for each byte, whether or not there are that many: a loop over bits would be mispredicted. */
static uint16_t *list_bits(const ByteTable *table, const uint64_t *words, size_t count, uint16_t *targets) {
    Places first = {0};
    for (size_t w = 0; w < count; w++) {
#pragma GCC unroll 8
        for (unsigned shift = 0; shift < 64; shift += 8, first += 8) {
            uint8_t byte = (uint8_t)(words[w] >> shift);
            Places places = table->places[byte] + first;
            memcpy(targets, &places, sizeof places);
            targets += table->counts[byte];
        }
    }
    return targets;
}

static void list_dense_rows(SynapseLists *lists, Pool *scratch, const Wiring *wiring, Slice posts) {
    const size_t row_words = (posts.count + 63) / 64, block_words = (size_t)1 << (lists->block_shift - 6);
    uint64_t *words = NEW(scratch, uint64_t, row_words), *offset = lists->offsets;
    ByteTable *table = NEW(scratch, ByteTable, 1);
    fill_table(table);
    uint16_t *end = lists->targets;
    for (uint32_t pre = 0; pre < lists->row_count; pre++) {
        wiring_bits(wiring, pre, posts, words);
        for (size_t first = 0; first < row_words; first += block_words) {
            end = list_bits(table, words + first, LESSER(row_words - first, block_words), end);
            *++offset = (uint64_t)(end - lists->targets);
        }
    }
    lists->synapse_count = *offset;
    memset(end, 0, sizeof(Places)); /* kernels look up what follows the last row */
}

static bool is_well_formed(const SynapseLists *lists) {
    for (uint32_t pre = 0; pre < lists->row_count; pre++) {
        for (uint32_t block = 0; block < lists->block_count; block++) {
            Segment segment = lists_segment(lists, pre, block);
            const uint16_t *targets = lists->targets + segment.begin;
            if (segment.count > lists->longest_segment)
                return false;
            for (uint32_t i = 0; i < segment.count; i++)
                if (segment.first_cell + targets[i] >= lists->post_count ||
                    (i && targets[i] < targets[i - 1]))
                    return false;
        }
    }
    return true;
}

void lists_build(SynapseLists *lists, Pool *pool, const Wiring *wiring, Slice posts, size_t min_segment) {
    *lists = lists_shape(wiring->spec->p, wiring->pre_count, rows_of_source(wiring->model, wiring->spec),
                         posts, min_segment);
    lists->targets = NEW(pool, uint16_t, wiring_max_synapses(wiring, posts) + 100);
    lists->longest_segment = wiring_room(wiring, 1U << lists->block_shift);
    lists->offsets = NEW(pool, uint64_t, (size_t)lists->row_count * lists->block_count + 1);
    Pool scratch = {0};
    (lists_have_own_delays(lists)    ? list_rows_by_delay
     : wiring_is_dense(wiring->spec) ? list_dense_rows
                                     : list_sparse_rows)(lists, &scratch, wiring, posts);
    INVARIANT((double)lists->synapse_count <= wiring_max_synapses(wiring, posts) && is_well_formed(lists));
    wiring_rest(wiring);
    pool_free(&scratch);
}

uint64_t lists_lower_bound(const SynapseLists *lists, uint32_t pre, uint32_t post) {
    if (post >= lists->post_count)
        return lists_row(lists, pre)[lists->block_count];
    Segment segment = lists_segment(lists, pre, post >> lists->block_shift);
    uint64_t low = segment.begin, high = low + segment.count;
    while (low < high) {
        uint64_t middle = (low + high) / 2;
        if (lists->targets[middle] < post - segment.first_cell)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool lists_find(const SynapseLists *lists, uint32_t pre, uint32_t post, uint64_t *position) {
    Segment segment = lists_segment(lists, pre, post >> lists->block_shift);
    *position = lists_lower_bound(lists, pre, post);
    return *position < segment.begin + segment.count &&
           segment.first_cell + lists->targets[*position] == post;
}

void lists_add_weights(float *current, const uint16_t *targets, const float *weights, uint32_t count,
                       float gain, ptrdiff_t ahead) {
    enum { ROUND = 16, GROUP = 8 };
    for (; count >= ROUND; count -= ROUND, targets += ROUND, weights += ROUND) {
        __builtin_prefetch(targets + ahead, 0, 2);
        __builtin_prefetch(weights + ahead, 0, 2);
#pragma GCC unroll 16
        for (size_t first = 0; first < ROUND; first += GROUP) {
            /* Some processors let no load pass a store whose address is not yet known. */
            size_t at[GROUP];
#pragma GCC unroll 8
            for (size_t k = 0; k < GROUP; k++) {
                at[k] = targets[first + k];
                OPTIMISER_BARRIER(at[k]);
            }
#pragma GCC unroll 8
            for (size_t k = 0; k < GROUP; k++)
                current[at[k]] += weights[first + k] * gain;
        }
    }
    __builtin_prefetch(targets + ahead, 0, 2);
    __builtin_prefetch(weights + ahead, 0, 2);
    for (size_t k = 0; k < count; k++)
        current[targets[k]] += weights[k] * gain;
}
