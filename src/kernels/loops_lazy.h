/* Plastic rows whose postsynaptic updates are folded into a record for each column. */
#pragma once

#include "kernels/vectors.h"

#include <math.h>

INLINE void gather_records(Form form, const float *records, const uint16_t *targets, Floats *record) {
    if (form_record_floats(form) == 2)
        gather_pairs(records, targets, record);
    else
        gather_quads(records, targets, record);
}

INLINE Floats dot_powers(const float *powers, const Floats *record) {
    return fused(splat(powers[0]), record[1], fused(splat(powers[1]), record[2], powers[2] * record[3]));
}

/* j, or in the logarithmic form log2(j / unit). */
INLINE Floats lazy_value(Form form, const RowSpike *spike, const Floats *record, Floats w) {
    switch (form) {
    case FORM_SCALED:
        return w * record[1];
    case FORM_SUMMED:
        return fused(splat(spike->u[0]), record[1], w);
    case FORM_AFFINE:
        return fused(w, record[1], fused(splat(spike->u[0]), record[3], record[2]));
    default:
        return w + dot_powers(spike->u, record);
    }
}

/* What the spike adds to w: its own update, less what the jump of u would otherwise add to the weight. */
INLINE Floats lazy_change(Form form, const RowSpike *spike, const Floats *record, Floats value) {
    Floats x = magnitude(record[0]);
    if (form == FORM_LOGARITHMIC) {
        const float k = (float)M_LOG2E;
        Floats y = lesser(x * spike->x_slope, splat(SERIES_REACH));
        Floats series = fused(y, fused(y, splat(k / 5), splat(-k / 4)), splat(k / 3));
        series = fused(y, fused(y, series, splat(-k / 2)), splat(k));
        return fused(y, series, splat(spike->constant)) - dot_powers(spike->jump, record);
    }
    if (form == FORM_SCALED)
        return record[0] * spike->x_constant;
    Floats change = fused(x, fused(value, splat(spike->x_slope), splat(spike->x_constant)),
                          fused(value, splat(spike->slope), splat(spike->constant)));
    change = fused(splat(-spike->jump[0]), record[form == FORM_SUMMED ? 1 : 3], change);
    return form == FORM_SUMMED ? change : change / record[1];
}

/* A segment goes through three short loops, gather, update and scatter, a piece at a time. One long loop would
 * not fit the processor's window of instructions, and takes twice the time. */
enum { PIECE = 256, WAYS = 2 };

typedef struct {
    Floats records[PIECE / LANES + WAYS][4];
    float charges[PIECE + PADDING];
} Piece;

INLINE void gather_piece(Form form, Piece *piece, const float *records, const uint16_t *targets, uint32_t count,
                         const float *coming_weights, const uint16_t *coming_targets) {
    for (size_t i = 0; i < count; i += LANES) {
        __builtin_prefetch(coming_weights + i, 1);
        __builtin_prefetch(coming_targets + i);
        Floats record[4];
        gather_records(form, records, targets + i, record);
        UNROLL for (size_t field = 0; field < form_record_floats(form); field++)
            piece->records[i / LANES][field] = record[field];
    }
}

/* Returns the signs of x, joined by `or`. */
INLINE Words update_vectors(Form form, const RowSpike *spike, Piece *piece, float *weights, size_t first, size_t ways, uint32_t count) {
    Floats w[WAYS], value[WAYS], updated[WAYS];
    Floats (*records)[4] = piece->records + first / LANES;
    Words signs = {0};
    EACH_WAY(k, ways) w[k] = load(weights + first + k * LANES);
    EACH_WAY(k, ways) value[k] = lazy_value(form, spike, records[k], w[k]);
    EACH_WAY(k, ways) updated[k] = w[k] + lazy_change(form, spike, records[k], value[k]);
    EACH_WAY(k, ways) signs |= (Words)records[k][0];
    if (form == FORM_LOGARITHMIC)
        raise_two(value, ways, false);
    EACH_WAY(k, ways) store(piece->charges + first + k * LANES, value[k] * spike->gain);
    /* Lanes past the end belong to the next segment. */
    EACH_WAY(k, ways) store(weights + first + k * LANES, ways == 1 ? leading(count - (uint32_t)first, updated[k], w[k]) : updated[k]);
    return signs;
}

/* Returns whether a column may be marked. */
INLINE bool update_piece(Form form, const RowSpike *shared, Piece *piece, float *weights, uint32_t count) {
    const RowSpike spike = *shared;
    Words signs = {0};
    size_t i = 0;
    for (; i + (size_t)WAYS * LANES <= count; i += (size_t)WAYS * LANES)
        signs |= update_vectors(form, &spike, piece, weights, i, WAYS, count);
    for (; i < count; i += LANES)
        signs |= update_vectors(form, &spike, piece, weights, i, 1, count);
    return form != FORM_SCALED && lanes_negative((Floats)signs);
}

INLINE void scatter_piece(Piece *piece, float *current, const uint16_t *targets, uint32_t count) {
    enum { UNROLLED = 8 };
    /* Zeros fill the last round. Each round loads before it stores: where speculative store bypass is off, as in
     * many virtual machines, a load waits for the address of every store before it. */
    memset(piece->charges + count, 0, UNROLLED * sizeof(float));
    const float *charges = piece->charges;
    for (const uint16_t *end = targets + count; targets < end; targets += UNROLLED, charges += UNROLLED) {
        size_t at[UNROLLED];
        float sums[UNROLLED];
        EACH_WAY(k, UNROLLED) {
            at[k] = targets[k];
            sums[k] = current[at[k]] + charges[k];
            __asm__("" : "+r"(at[k]), "+" FLOAT_REGISTER(sums[k])); /* keeps this from being worked into slower code */
        }
        /* Last to first, as a filler may share its target with a real synapse. */
        EACH_WAY(k, UNROLLED) current[at[UNROLLED - 1 - k]] = sums[UNROLLED - 1 - k];
    }
}

static void report_marked(const LazyArrays *arrays, const Segment *segment, const Piece *piece, uint64_t begin, uint32_t count) {
    for (uint32_t i = 0; i < count; i += LANES) {
        for (unsigned lanes = lanes_negative(piece->records[i / LANES][0]); lanes; lanes &= lanes - 1) {
            uint32_t synapse = i + (uint32_t)__builtin_ctz(lanes);
            if (synapse < count)
                arrays->on_marked(arrays->owner, segment, begin + synapse);
        }
    }
}

INLINE void deliver_segment(Form form, const LazyArrays *arrays, const Segment *segment) {
    const float *records = arrays->records + form_record_floats(form) * segment->first_cell;
    const Segment *coming = segment + arrays->lookahead;
    Piece piece;
    for (uint32_t done = 0; done < segment->count; done += PIECE) {
        uint64_t begin = segment->begin + done, ahead = coming->begin + done;
        uint32_t count = segment->count - done < PIECE ? segment->count - done : PIECE;
        gather_piece(form, &piece, records, arrays->targets + begin, count, arrays->w + ahead, arrays->targets + ahead);
        bool marked = update_piece(form, segment->spike, &piece, arrays->w + begin, count);
        scatter_piece(&piece, arrays->current + segment->first_cell, arrays->targets + begin, count);
        if (marked)
            report_marked(arrays, segment, &piece, begin, count);
    }
    for (uint32_t i = segment->count; i < coming->count + 16; i += 16) {
        __builtin_prefetch(arrays->w + coming->begin + i, 1);
        __builtin_prefetch(arrays->targets + coming->begin + i);
    }
}

INLINE void deliver_segments(Form form, const LazyArrays *arrays, const Segment *segments, size_t count) {
    for (size_t s = 0; s < count; s++)
        deliver_segment(form, arrays, &segments[s]);
}

INLINE Floats value_at(Form form, const LazyArrays *arrays, const Segment *segment, uint32_t i) {
    Floats record[4];
    gather_records(form, arrays->records + form_record_floats(form) * segment->first_cell, arrays->targets + segment->begin + i, record);
    return lazy_value(form, segment->spike, record, load(arrays->w + segment->begin + i));
}

INLINE void read_segment(Form form, const LazyArrays *arrays, const Segment *segment, float *out) {
    for (uint32_t i = 0; i < segment->count; i += LANES) {
        Floats value = value_at(form, arrays, segment, i);
        Floats power = value;
        raise_two(&power, 1, true);
        /* The product with zero keeps a NaN that the clamp would lose. */
        store(out + i, form == FORM_LOGARITHMIC ? power * segment->spike->gain + value * 0.0F : value);
    }
}

INLINE void fold_segments(Form form, const LazyArrays *shared, const Segment *segments, size_t count, float *range) {
    const LazyArrays arrays = *shared;
    Floats low = splat(range[0]), high = splat(range[1]);
    for (size_t s = 0; s < count; s++) {
        const RowSpike row = *segments[s].spike;
        const Segment segment = {segments[s].begin, segments[s].count, segments[s].first_cell, &row};
        float *weights = arrays.w + segment.begin;
        for (uint32_t i = 0; i < segment.count; i += LANES) {
            __builtin_prefetch(arrays.w + segments[s + 1].begin + i, 1);
            __builtin_prefetch(arrays.targets + segments[s + 1].begin + i);
            Floats value = value_at(form, &arrays, &segment, i);
            uint32_t left = segment.count - i;
            store(weights + i, leading(left, value, load(weights + i)));
            low = lesser(leading(left, value, low), low);
            high = greater(leading(left, lesser(value, splat(INFINITY)), high), high);
        }
    }
    for (int lane = 0; lane < LANES; lane++) {
        range[0] = low[lane] < range[0] ? low[lane] : range[0];
        range[1] = high[lane] > range[1] ? high[lane] : range[1];
    }
}

/* Calls `function` with the form as a constant, so that each form gets a loop of its own. */
#define FOR_FORM(function, arrays, ...) \
    ((arrays)->form == FORM_SCALED ? function(FORM_SCALED, arrays, __VA_ARGS__) \
     : (arrays)->form == FORM_SUMMED ? function(FORM_SUMMED, arrays, __VA_ARGS__) \
     : (arrays)->form == FORM_AFFINE ? function(FORM_AFFINE, arrays, __VA_ARGS__) \
                                     : function(FORM_LOGARITHMIC, arrays, __VA_ARGS__))

static void deliver_lazy(const LazyArrays *arrays, const Segment *segments, size_t count) {
    FOR_FORM(deliver_segments, arrays, segments, count);
}

static void read_lazy(const LazyArrays *arrays, const Segment *segment, float *out) {
    FOR_FORM(read_segment, arrays, segment, out);
}

static void fold_lazy(const LazyArrays *arrays, const Segment *segments, size_t count, float *range) {
    FOR_FORM(fold_segments, arrays, segments, count, range);
}
