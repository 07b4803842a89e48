/* Delivery through plastic rows whose postsynaptic updates are folded into a record for each column. */
#pragma once

#include "kernels/lazy_records.h"
#include "kernels/loops_scaled.h"
#include "kernels/powers.h"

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
    if (form != FORM_LOGARITHMIC)
        return value * spike->gain;
    Floats scale;
    rough_powers(&value, &scale, 1); /* a weight too large for this has run away */
    return value * (scale * spike->gain);
}

/* Returns whether a column may be marked, and leaves each x in the piece's copies. Each turn loads one
 * vector's records, updates the vector before and finishes the charges of the one before that: taken in
 * order, these would wait for each other. */
INLINE bool update_piece(Form form, const RowSpike *spike, Piece *piece, const char *records,
                         const uint16_t *targets, float *weights, uint32_t count, Stretch ahead) {
    const RowSpike row = *spike;
    Floats record[4], value = {0};
    Words signs = {0};
    if (is_wide(form))
        EACH_WAY (k, 2)
            find_wide_records(piece, targets, k * LANES);
    else
        gather_piece(form, piece, records, targets, count, ahead);
    load_records(form, piece, records, 0, record);
    for (size_t i = 0;; i += LANES) {
        if (is_wide(form)) {
            prefetch_round(ahead, i);
            find_wide_records(piece, targets, i + (size_t)2 * LANES);
            store(piece->copies + i, record[0]);
        }
        if (i)
            store(piece->charges + i - LANES, charge_of(form, &row, value));
        Floats w = load(weights + i);
        value = lazy_value(form, &row, record, w);
        Floats updated = w + lazy_change(form, &row, record, value);
        signs |= (Words)record[0];
        if (i + LANES >= count) {
            /* Lanes past the end belong to the next segment. */
            store(weights + i, leading(count - (uint32_t)i, updated, w));
            store(piece->charges + i, charge_of(form, &row, value));
            return lanes_negative((Floats)signs);
        }
        store(weights + i, updated);
        KEEP_ORDER();
        load_records(form, piece, records, i + LANES, record);
    }
}

INLINE void scatter_piece(Piece *piece, float *current, const uint16_t *targets, uint32_t count) {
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
        Floats record[4] = {load(piece->copies + i)};
        if (!is_wide(form))
            load_records(form, piece, NULL, i, record);
        for (unsigned lanes = lanes_negative(record[0]); lanes; lanes &= lanes - 1) {
            uint32_t synapse = i + (uint32_t)__builtin_ctz(lanes);
            if (synapse < count)
                arrays->on_marked(arrays->owner, segment, segment->begin + done + synapse);
        }
    }
}

INLINE void deliver_segments(Form form, const LazyArrays *arrays, const Segment *segments, size_t count) {
    Piece piece;
    for (const Segment *segment = segments; segment < segments + count; segment++) {
        const Stretch ahead = start_prefetching(arrays, segment + arrays->lookahead);
        uint32_t done = 0;
        do {
            const uint16_t *targets = arrays->targets + segment->begin + done;
            uint32_t length = piece_length(segment, done);
            bool marked =
                update_piece(form, segment->spike, &piece, block_records(form, arrays, segment), targets,
                             arrays->w + segment->begin + done, length, stretch_from(ahead, done));
            scatter_piece(&piece, arrays->current + segment->first_cell, targets, length);
            if (marked)
                report_marked(form, arrays, segment, &piece, done);
            done += PIECE;
        } while (done < segment->count);
    }
}

static void deliver_lazy(const LazyArrays *arrays, const Segment *segments, size_t count) {
    if (arrays->form == FORM_SCALED)
        deliver_scaled(arrays, segments, count);
    else if (arrays->form == FORM_SUMMED)
        deliver_segments(FORM_SUMMED, arrays, segments, count);
    else if (arrays->form == FORM_AFFINE)
        deliver_segments(FORM_AFFINE, arrays, segments, count);
    else
        deliver_segments(FORM_LOGARITHMIC, arrays, segments, count);
}
