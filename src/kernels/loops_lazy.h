/* Plastic rows whose postsynaptic updates are folded into a record for each column. */
#pragma once

#include "kernels/vectors.h"

#include <math.h>

/* Rows go through three short loops, gather, update and scatter, a piece at a time. The first and last take
 * most of the time, and are bound by their count of instructions: three and four for each synapse. Gather and
 * scatter instructions are slower, on AMD and on Intel with the Downfall microcode. */
enum { PIECE = 256, ROUND = 16, WAYS = 2 };

typedef struct {
    float records[4 * (PIECE + PADDING)] __attribute__((aligned(64)));
    float charges[PIECE + PADDING];
} Piece;

INLINE uint32_t piece_length(const Segment *segment, uint32_t done) {
    return segment->count - done < PIECE ? segment->count - done : PIECE;
}

/* Copies each synapse's record to where split_records wants it. `coming` is a position to prefetch from. */
INLINE void gather_piece(Form form, Piece *piece, const LazyArrays *arrays, uint32_t first_cell,
                         uint64_t begin, uint32_t count, uint64_t coming) {
    typedef float Quad __attribute__((vector_size(16), may_alias));
    typedef uint64_t Pair __attribute__((may_alias));
    const size_t width = form_record_floats(form);
    const float *records = arrays->records + width * first_cell, *coming_weights = arrays->w + coming;
    const uint16_t *targets = arrays->targets + begin, *coming_targets = arrays->targets + coming;
    float *copies = piece->records;
    __asm__("" : "+r"(records)); /* or first_cell is added again for each synapse */
    for (size_t i = 0; i < count; i += ROUND, targets += ROUND, copies += width * ROUND) {
        __builtin_prefetch(coming_weights + i, 1);
        __builtin_prefetch(coming_targets + i);
        EACH_WAY (k, ROUND) {
            size_t vector = k / LANES * width, group = k % LANES / 4, lane = k % 4;
            if (width == 2) {
                Pair record = ((const Pair *)records)[targets[k]];
                __asm__("" : "+r"(record)); /* or it is worked into slower vector code */
                *(volatile Pair *)(copies + (vector + lane / 2) * LANES + 4 * group + 2 * (lane % 2)) =
                    record;
            } else {
                *(volatile Quad *)(copies + (vector + lane) * LANES + 4 * group) =
                    ((const Quad *)records)[targets[k]];
            }
        }
    }
}

/* record[f] gets field f of LANES synapses from `first` on. */
INLINE void split_records(Form form, const Piece *piece, size_t first, Floats *record) {
    const float *copies = piece->records + form_record_floats(form) * first;
    Floats a = load(copies), b = load(copies + LANES);
    record[0] = even_lanes(a, b);
    record[1] = odd_lanes(a, b);
    if (form_record_floats(form) == 2)
        return;
    Floats c = load(copies + (size_t)2 * LANES), d = load(copies + (size_t)3 * LANES);
    EACH_WAY (k, 2) {
        Floats other = k ? odd_lanes(c, d) : even_lanes(c, d);
        record[k + 2] = odd_lanes(record[k], other);
        record[k] = even_lanes(record[k], other);
    }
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

/* Returns the signs of x, joined by `or`. */
INLINE Words update_vectors(Form form, const RowSpike *spike, Piece *piece, float *weights, size_t first,
                            size_t ways, uint32_t count) {
    Floats w[WAYS], value[WAYS], updated[WAYS];
    Floats records[WAYS][4];
    Words signs = {0};
    EACH_WAY (k, ways)
        split_records(form, piece, first + k * LANES, records[k]);
    EACH_WAY (k, ways)
        w[k] = load(weights + first + k * LANES);
    EACH_WAY (k, ways)
        value[k] = lazy_value(form, spike, records[k], w[k]);
    EACH_WAY (k, ways)
        updated[k] = w[k] + lazy_change(form, spike, records[k], value[k]);
    EACH_WAY (k, ways)
        signs |= (Words)records[k][0];
    if (form == FORM_LOGARITHMIC)
        raise_two(value, ways, false);
    EACH_WAY (k, ways)
        store(piece->charges + first + k * LANES, value[k] * spike->gain);
    /* Lanes past the end belong to the next segment. */
    EACH_WAY (k, ways)
        store(weights + first + k * LANES,
              ways == 1 ? leading(count - (uint32_t)first, updated[k], w[k]) : updated[k]);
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
    const float *charges = piece->charges, *before = current;
    /* The empty statements keep the compiler from spending instructions on shared addresses, or on vectors.
     */
    __asm__("" : "+r"(before));
    memset(piece->charges + count, 0, ROUND * sizeof(float)); /* adding zero fills the last round */
    for (const uint16_t *end = targets + count; targets < end; targets += ROUND, charges += ROUND) {
        EACH_WAY (quad, ROUND / 4) {
            size_t at[4];
            float sums[4];
            EACH_WAY (k, 4) {
                sums[k] = before[at[k] = targets[4 * quad + k]];
                __asm__("" : "+" FLOAT_REGISTER(sums[k]));
                sums[k] += charges[4 * quad + k];
            }
            /* Last to first, as a filler may share its target with a real synapse. */
            EACH_WAY (k, 4)
                current[at[3 - k]] = sums[3 - k];
        }
    }
}

INLINE void report_marked(Form form, const LazyArrays *arrays, const Segment *segment, const Piece *piece,
                          uint64_t begin, uint32_t count) {
    for (uint32_t i = 0; i < count; i += LANES) {
        Floats record[4];
        split_records(form, piece, i, record);
        for (unsigned lanes = lanes_negative(record[0]); lanes; lanes &= lanes - 1) {
            uint32_t synapse = i + (uint32_t)__builtin_ctz(lanes);
            if (synapse < count)
                arrays->on_marked(arrays->owner, segment, begin + synapse);
        }
    }
}

INLINE void deliver_segment(Form form, const LazyArrays *arrays, const Segment *segment) {
    const Segment *coming = segment + arrays->lookahead;
    Piece piece;
    for (uint32_t done = 0; done < segment->count; done += PIECE) {
        uint64_t begin = segment->begin + done;
        uint32_t count = piece_length(segment, done);
        gather_piece(form, &piece, arrays, segment->first_cell, begin, count, coming->begin + done);
        bool marked = update_piece(form, segment->spike, &piece, arrays->w + begin, count);
        scatter_piece(&piece, arrays->current + segment->first_cell, arrays->targets + begin, count);
        if (marked)
            report_marked(form, arrays, segment, &piece, begin, count);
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

INLINE Floats resting_value(Form form, const RowSpike *row, const Piece *piece, const float *weights,
                            size_t i) {
    Floats record[4];
    split_records(form, piece, i, record);
    return lazy_value(form, row, record, load(weights + i));
}

INLINE void read_segment(Form form, const LazyArrays *arrays, const Segment *segment, float *out) {
    const RowSpike row = *segment->spike;
    Piece piece;
    for (uint32_t done = 0; done < segment->count; done += PIECE) {
        uint64_t begin = segment->begin + done;
        gather_piece(form, &piece, arrays, segment->first_cell, begin, piece_length(segment, done), begin);
        for (size_t i = 0; i < piece_length(segment, done); i += LANES) {
            Floats value = resting_value(form, &row, &piece, arrays->w + begin, i), power = value;
            raise_two(&power, 1, true);
            /* The product with zero keeps a NaN that the clamp would lose. */
            store(out + done + i, form == FORM_LOGARITHMIC ? power * row.gain + value * 0.0F : value);
        }
    }
}

INLINE void fold_segments(Form form, const LazyArrays *arrays, const Segment *segments, size_t count,
                          float *range) {
    Floats low = splat(range[0]), high = splat(range[1]);
    Piece piece;
    for (const Segment *segment = segments; segment < segments + count; segment++) {
        const RowSpike row = *segment->spike;
        for (uint32_t done = 0; done < segment->count; done += PIECE) {
            uint32_t length = piece_length(segment, done);
            float *weights = arrays->w + segment->begin + done;
            gather_piece(form, &piece, arrays, segment->first_cell, segment->begin + done, length,
                         segment[1].begin + done);
            for (uint32_t i = 0; i < length; i += LANES) {
                Floats value = resting_value(form, &row, &piece, weights, i);
                store(weights + i, leading(length - i, value, load(weights + i)));
                low = lesser(leading(length - i, value, low), low);
                high = greater(leading(length - i, lesser(value, splat(INFINITY)), high), high);
            }
        }
    }
    for (int lane = 0; lane < LANES; lane++) {
        range[0] = low[lane] < range[0] ? low[lane] : range[0];
        range[1] = high[lane] > range[1] ? high[lane] : range[1];
    }
}

/* Calls `function` with the form as a constant, so that each form gets a loop of its own. */
#define FOR_FORM(function, arrays, ...)                                                                      \
    ((arrays)->form == FORM_SCALED   ? function(FORM_SCALED, arrays, __VA_ARGS__)                            \
     : (arrays)->form == FORM_SUMMED ? function(FORM_SUMMED, arrays, __VA_ARGS__)                            \
     : (arrays)->form == FORM_AFFINE ? function(FORM_AFFINE, arrays, __VA_ARGS__)                            \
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
