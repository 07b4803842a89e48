/* Delivery in the scaled form. A column's s multiplies everything that reaches it, so a synapse only adds its
 * w to a tally beside the x that it needs: one load and one store reach both. Tallies become current a block
 * at a time. */
#pragma once

#include "kernels/lazy_records.h"

typedef int32_t QuadMask __attribute__((vector_size(16)));
typedef double Pair __attribute__((may_alias));
typedef double Pairs __attribute__((vector_size(16)));

#ifdef __clang__
#define PICK(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define PICK(a, b, ...) __builtin_shuffle(a, b, (int32_t __attribute__((vector_size(16)))){__VA_ARGS__})
#endif

/* Four synapses, of which those outside `real` are left as they are. Targets within a segment differ, so all
 * loads can go before the stores. */
INLINE void tally_quad(Pair *records, const uint16_t *targets, float *weights, Quad gain, Quad x_constant,
                       QuadMask real) {
    size_t at[4] = {targets[0], targets[1], targets[2], targets[3]};
    Quad low = (Quad)(Pairs){records[at[0]], records[at[1]]},
         high = (Quad)(Pairs){records[at[2]], records[at[3]]};
    Quad w, zero = {0};
    memcpy(&w, weights, sizeof w);
    QuadMask updated =
        ((QuadMask)fused_quad(PICK(low, high, 0, 2, 4, 6), x_constant, w) & real) | ((QuadMask)w & ~real);
    memcpy(weights, &updated, sizeof updated);
    w = (Quad)((QuadMask)w & real);
    low = fused_quad(PICK(zero, w, 0, 4, 1, 5), gain, low);
    high = fused_quad(PICK(zero, w, 2, 6, 3, 7), gain, high);
    KEEP_ORDER();
    /* Last to first, as a filler may share its target with a real synapse. */
    EACH_WAY (back, 4) {
        size_t k = 3 - back;
        OPTIMISER_BARRIER(at[k]);
        records[at[k]] = ((Pairs)(k < 2 ? low : high))[k % 2];
    }
}

INLINE void tally_segment(const LazyArrays *arrays, Pair *records, const Segment *segment) {
    const Quad gain = segment->spike->gain - (Quad){0}, x_constant = segment->spike->x_constant - (Quad){0};
    const QuadMask all = {-1, -1, -1, -1};
    Stretch ahead = start_prefetching(arrays, segment + arrays->lookahead);
    const uint16_t *targets = arrays->targets + segment->begin;
    float *weights = arrays->w + segment->begin;
    int32_t left = (int32_t)segment->count;
    for (; left > ROUND; left -= ROUND, targets += ROUND, weights += ROUND) {
        OPTIMISER_BARRIER(targets);
        OPTIMISER_BARRIER(weights);
        OPTIMISER_BARRIER(left);
        prefetch_round(ahead, 0);
        ahead = stretch_from(ahead, ROUND);
        EACH_WAY (quad, ROUND / 4)
            tally_quad(records, targets + 4 * quad, weights + 4 * quad, gain, x_constant, all);
    }
    for (; left > 0; left -= 4, targets += 4, weights += 4) {
        OPTIMISER_BARRIER(left);
        tally_quad(records, targets, weights, gain, x_constant, (QuadMask){0, 1, 2, 3} < left);
    }
}

/* A block's segments come together. */
static __attribute__((noinline)) void deliver_scaled(const LazyArrays *shared, const Segment *segment,
                                                     size_t count) {
    const LazyArrays arrays = *shared;
    for (const Segment *end = segment + count; segment < end;) {
        const uint32_t first_cell = segment->first_cell;
        Pair *records = (Pair *)arrays.records + first_cell;
        OPTIMISER_BARRIER(records);
        for (; segment < end && segment->first_cell == first_cell; segment++)
            tally_segment(&arrays, records, segment);
        collect_tallies(FORM_SCALED, shared, first_cell);
    }
}
