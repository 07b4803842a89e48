/* Delivery in the scaled form. A column's s multiplies everything that reaches it, so a synapse only adds its
 * w to a tally beside the x that it needs: one load and one store reach both. Tallies become current a block
 * at a time. */
#pragma once

#include "kernels/lazy_records.h"

typedef double Pair __attribute__((may_alias));
typedef double Pairs __attribute__((vector_size(16)));

#ifdef __clang__
#define PICK(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define PICK(a, b, ...) __builtin_shuffle(a, b, (int32_t __attribute__((vector_size(16)))){__VA_ARGS__})
#endif

/* Four synapses. Their targets differ, so all loads can go before the stores. */
INLINE void tally_quad(Pair *records, const uint16_t *targets, float *weights, Quad gain, Quad x_constant) {
    size_t at[4] = {targets[0], targets[1], targets[2], targets[3]};
    Quad low = (Quad)(Pairs){records[at[0]], records[at[1]]},
         high = (Quad)(Pairs){records[at[2]], records[at[3]]};
    Quad w, zero = {0};
    memcpy(&w, weights, sizeof w);
    Quad updated = fused_quad(PICK(low, high, 0, 2, 4, 6), x_constant, w);
    memcpy(weights, &updated, sizeof updated);
    low = fused_quad(PICK(zero, w, 0, 4, 1, 5), gain, low);
    high = fused_quad(PICK(zero, w, 2, 6, 3, 7), gain, high);
    KEEP_ORDER();
    EACH_WAY (k, 4) {
        HIDE(at[k]);
        records[at[k]] = ((Pairs)(k < 2 ? low : high))[k % 2];
    }
}

INLINE void tally_segment(const LazyArrays *arrays, const Segment *segment) {
    const Quad gain = segment->spike->gain - (Quad){0}, x_constant = segment->spike->x_constant - (Quad){0};
    const Segment *coming = segment + arrays->lookahead;
    const Stretch ahead = stretch_at(arrays, coming->begin);
    Pair *records = (Pair *)arrays->records + segment->first_cell;
    const uint16_t *targets = arrays->targets + segment->begin;
    float *weights = arrays->w + segment->begin;
    size_t i = 0, count = segment->count;
    HIDE(records);
    for (; i + ROUND <= count; i += ROUND, targets += ROUND, weights += ROUND) {
        prefetch_round(ahead, i);
        EACH_WAY (quad, ROUND / 4)
            tally_quad(records, targets + 4 * quad, weights + 4 * quad, gain, x_constant);
    }
    prefetch_rest(ahead, i, coming->count);
    for (; i + 4 <= count; i += 4, targets += 4, weights += 4)
        tally_quad(records, targets, weights, gain, x_constant);
    for (; i < count; i++, targets++, weights++) {
        float *record = (float *)(records + *targets);
        Quad sums = fused_quad((Quad){record[0], *weights}, (Quad){x_constant[0], gain[0]},
                               (Quad){*weights, record[1]});
        *weights = sums[0];
        record[1] = sums[1];
    }
}

INLINE void collect_tallies(const LazyArrays *arrays, size_t first_cell) {
    float *records = arrays->records + 2 * first_cell, *current = arrays->current + first_cell;
    const float *scales = arrays->scales + first_cell;
    const size_t left = arrays->cell_count - first_cell,
                 count = left < arrays->block_cells ? left : arrays->block_cells;
    Words keep_x;
    EACH_WAY (lane, LANES)
        keep_x[lane] = lane % 2 ? 0 : UINT32_MAX;
    for (size_t i = 0; i < count; i += LANES) {
        Floats low = load(records + 2 * i), high = load(records + 2 * i + LANES);
        store(current + i, fused(odd_in_order(low, high), load(scales + i), load(current + i)));
        store(records + 2 * i, (Floats)((Words)low & keep_x));
        store(records + 2 * i + LANES, (Floats)((Words)high & keep_x));
    }
}

/* A block's segments come together. */
static void deliver_scaled(const LazyArrays *arrays, const Segment *segments, size_t count) {
    for (size_t s = 0; s < count; s++) {
        tally_segment(arrays, &segments[s]);
        if (s + 1 == count || segments[s + 1].first_cell != segments[s].first_cell)
            collect_tallies(arrays, segments[s].first_cell);
    }
}
