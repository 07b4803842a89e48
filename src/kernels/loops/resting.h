/* Reading and folding the weights of lazy rows, between deliveries. */
#pragma once

#include "kernels/lazy_records.h"
#include "kernels/powers.h"

INLINE Floats resting_value(Form form, const Bounds *bounds, const RowSpike *row, const Piece *piece,
                            const char *records, const float *weights, size_t i) {
    Floats record[4];
    load_records(form, piece, records, i, record);
    return form_is_summed(form) && bounds->exist ? bounded_value(bounds, row, record, load(weights + i))
                                                 : lazy_value(form, row, record, load(weights + i));
}

INLINE void read_segment(Form form, const LazyArrays *arrays, const Segment *segment, float *out) {
    const Bounds bounds = arrays->bounds;
    const RowSpike row = *segment->spike;
    const char *records = block_records(form, arrays, segment);
    Piece piece;
    for (uint32_t done = 0; done < segment->count; done += PIECE) {
        const Stretch here = stretch_at(arrays, segment->begin + done);
        gather_piece(form, &piece, records, here.targets, piece_length(segment, done), here);
        for (size_t i = 0; i < piece_length(segment, done); i += LANES) {
            Floats value = resting_value(form, &bounds, &row, &piece, records, here.weights, i);
            Floats power = value;
            precise_powers(&power, 1);
            /* The product with zero keeps a NaN that the clamp would lose. */
            store(out + done + i, form_is_logarithmic(form) ? power * arrays->unit + value * 0.0F : value);
        }
    }
}

INLINE void fold_segments(Form form, const LazyArrays *arrays, const Segment *segments, size_t count,
                          float *range) {
    const Bounds bounds = arrays->bounds;
    Floats low = splat(range[0]), high = splat(range[1]);
    Piece piece;
    for (const Segment *segment = segments; segment < segments + count; segment++) {
        const RowSpike row = *segment->spike;
        const char *records = block_records(form, arrays, segment);
        for (uint32_t done = 0; done < segment->count; done += PIECE) {
            const Stretch ahead = stretch_at(arrays, segment[1].begin + done);
            uint32_t length = piece_length(segment, done);
            float *weights = arrays->w + segment->begin + done;
            gather_piece(form, &piece, records, arrays->targets + segment->begin + done, length, ahead);
            for (uint32_t i = 0; i < length; i += LANES) {
                Floats value = resting_value(form, &bounds, &row, &piece, records, weights, i);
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

static void read_lazy(const LazyArrays *arrays, const Segment *segment, float *out) {
    FOR_FORM(read_segment, arrays, segment, out);
}

static void fold_lazy(const LazyArrays *arrays, const Segment *segments, size_t count, float *range) {
    FOR_FORM(fold_segments, arrays, segments, count, range);
}
