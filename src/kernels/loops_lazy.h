/* Plastic rows whose postsynaptic updates are folded into a record for each column. */
#pragma once

#include "kernels/lazy_records.h"
#include "kernels/loops_scaled.h"

#include <math.h>

INLINE Floats add_powers(Floats sum, const float *powers, const Floats *record) {
    EACH_WAY (k, 3)
        sum = fused(splat(powers[2 - k]), record[3 - k], sum);
    return sum;
}

/* j, or in the logarithmic form log2(j / unit). */
INLINE Floats lazy_value(Form form, const RowSpike *spike, const Floats *record, Floats w) {
    switch (form) {
    case FORM_SCALED:
        return w * record[0];
    case FORM_SUMMED:
        return fused(splat(spike->u[0]), record[1], w);
    case FORM_AFFINE:
        return fused(w, record[1], fused(splat(spike->u[0]), record[3], record[2]));
    default:
        return add_powers(w, spike->u, record);
    }
}

/* What the spike adds to w: its own update, less what the jump of u would otherwise add to the weight. */
INLINE Floats lazy_change(Form form, const RowSpike *spike, const Floats *record, Floats value) {
    if (form == FORM_LOGARITHMIC) {
        Floats x = record[0], own = fused(x, splat(spike->cubic[2]), splat(spike->cubic[1]));
        own = fused(x, fused(x, own, splat(spike->cubic[0])), splat(spike->constant));
        return add_powers(own, spike->drop, record);
    }
    Floats change = fused(magnitude(record[0]), fused(value, splat(spike->x_slope), splat(spike->x_constant)),
                          fused(value, splat(spike->slope), splat(spike->constant)));
    change = fused(splat(spike->drop[0]), record[form == FORM_SUMMED ? 1 : 3], change);
    return form == FORM_SUMMED ? change : change / record[1];
}

INLINE Floats charge_of(Form form, const RowSpike *spike, Floats value) {
    if (form == FORM_LOGARITHMIC)
        raise_two(&value, 1, false);
    return value * spike->gain;
}

/* Returns whether a column may be marked. Each turn loads one vector's records, updates the vector before and
 * finishes the charges of the one before that: taken in order, these would wait for each other. */
INLINE bool update_piece(Form form, const RowSpike *shared, Piece *piece, const char *records, float *weights,
                         uint32_t count, Stretch ahead) {
    const RowSpike spike = *shared;
    Floats record[4], value = {0};
    Words signs = {0};
    load_records(form, piece, records, 0, record);
    for (size_t i = 0;; i += LANES) {
        if (form_record_floats(form) == 4)
            prefetch_round(ahead, i);
        if (i)
            store(piece->charges + i - LANES, charge_of(form, &spike, value));
        Floats w = load(weights + i);
        value = lazy_value(form, &spike, record, w);
        Floats updated = w + lazy_change(form, &spike, record, value);
        signs |= (Words)record[0];
        if (i + LANES >= count) {
            /* Lanes past the end belong to the next segment. */
            store(weights + i, leading(count - (uint32_t)i, updated, w));
            store(piece->charges + i, charge_of(form, &spike, value));
            return lanes_negative((Floats)signs);
        }
        store(weights + i, updated);
        KEEP_ORDER();
        load_records(form, piece, records, i + LANES, record);
    }
}

/* On its own, so that it has all the registers. */
static __attribute__((noinline)) void scatter_piece(Piece *piece, float *current, const uint16_t *targets,
                                                    uint32_t count) {
    const float *charges = piece->charges;
    memset(piece->charges + count, 0, ROUND * sizeof(float)); /* adding zero fills the last round */
    for (const uint16_t *end = targets + count; targets < end; targets += ROUND, charges += ROUND) {
        EACH_WAY (quad, ROUND / 4) {
            size_t at[4];
            float sums[4];
            EACH_WAY (k, 4) {
                sums[k] = current[at[k] = targets[4 * quad + k]];
                __asm__("" : "+" FLOAT_REGISTER(sums[k])); /* as HIDE */
                sums[k] += charges[4 * quad + k];
            }
            KEEP_ORDER();
            /* Last to first, as a filler may share its target with a real synapse. */
            EACH_WAY (k, 4) {
                HIDE(at[3 - k]);
                current[at[3 - k]] = sums[3 - k];
            }
        }
    }
}

INLINE void report_marked(Form form, const LazyArrays *arrays, const Segment *segment, const Piece *piece,
                          uint32_t done) {
    for (uint32_t i = 0, count = piece_length(segment, done); i < count; i += LANES) {
        Floats record[4];
        load_records(form, piece, block_records(form, arrays, segment), i, record);
        for (unsigned lanes = lanes_negative(record[0]); lanes; lanes &= lanes - 1) {
            uint32_t synapse = i + (uint32_t)__builtin_ctz(lanes);
            if (synapse < count)
                arrays->on_marked(arrays->owner, segment, segment->begin + done + synapse);
        }
    }
}

INLINE void deliver_segment(Form form, const LazyArrays *arrays, const Segment *segment) {
    const Segment *coming = segment + arrays->lookahead;
    Piece piece;
    for (uint32_t done = 0; done < segment->count; done += PIECE) {
        const Stretch ahead = stretch_at(arrays, coming->begin + done);
        uint64_t begin = segment->begin + done;
        uint32_t count = piece_length(segment, done);
        gather_piece(form, &piece, arrays, segment, done, ahead);
        bool marked = update_piece(form, segment->spike, &piece, block_records(form, arrays, segment),
                                   arrays->w + begin, count, ahead);
        scatter_piece(&piece, arrays->current + segment->first_cell, arrays->targets + begin, count);
        if (marked)
            report_marked(form, arrays, segment, &piece, done);
    }
    prefetch_rest(stretch_at(arrays, coming->begin), segment->count, coming->count);
}

INLINE void deliver_segments(Form form, const LazyArrays *arrays, const Segment *segments, size_t count) {
    if (form == FORM_SCALED)
        deliver_scaled(arrays, segments, count);
    for (size_t s = 0; form != FORM_SCALED && s < count; s++)
        deliver_segment(form, arrays, &segments[s]);
}

INLINE Floats resting_value(Form form, const RowSpike *row, const Piece *piece, const char *records,
                            const float *weights, size_t i) {
    Floats record[4];
    load_records(form, piece, records, i, record);
    return lazy_value(form, row, record, load(weights + i));
}

INLINE void read_segment(Form form, const LazyArrays *arrays, const Segment *segment, float *out) {
    const RowSpike row = *segment->spike;
    const char *records = block_records(form, arrays, segment);
    Piece piece;
    for (uint32_t done = 0; done < segment->count; done += PIECE) {
        const Stretch here = stretch_at(arrays, segment->begin + done);
        gather_piece(form, &piece, arrays, segment, done, here);
        for (size_t i = 0; i < piece_length(segment, done); i += LANES) {
            Floats value = resting_value(form, &row, &piece, records, here.weights, i), power = value;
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
        const char *records = block_records(form, arrays, segment);
        for (uint32_t done = 0; done < segment->count; done += PIECE) {
            const Stretch ahead = stretch_at(arrays, segment[1].begin + done);
            uint32_t length = piece_length(segment, done);
            float *weights = arrays->w + segment->begin + done;
            gather_piece(form, &piece, arrays, segment, done, ahead);
            for (uint32_t i = 0; i < length; i += LANES) {
                if (form_record_floats(form) == 4)
                    prefetch_round(ahead, i);
                Floats value = resting_value(form, &row, &piece, records, weights, i);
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
