/* Fetching the records of the columns that a row's synapses end in. This and the scatter of charges take most
 * of a delivery's time, and are bound by their count of instructions. Gather and scatter instructions are
 * slower, on AMD and on Intel with the Downfall microcode. */
#pragma once

#include "kernels/vectors.h"

enum { PIECE = 256, ROUND = 16 };

/* Makes the compiler forget where a value came from. Else it spends instructions on addresses that loads and
 * stores work out for free, or on moving scalars through vectors. */
#define HIDE(value) __asm__ volatile("" : "+r"(value))
#define KEEP_ORDER() __asm__ volatile("" : : : "memory")

/* The synapses from some position on. */
typedef struct {
    const float *weights;
    const uint16_t *targets;
} Stretch;

INLINE Stretch stretch_at(const LazyArrays *arrays, uint64_t position) {
    return (Stretch){arrays->w + position, arrays->targets + position};
}

INLINE void prefetch_round(Stretch stretch, size_t first) {
    __builtin_prefetch(stretch.weights + first, 1);
    __builtin_prefetch(stretch.targets + first);
}

INLINE void prefetch_rest(Stretch stretch, size_t first, size_t count) {
    for (size_t i = first; i < count + ROUND; i += ROUND)
        prefetch_round(stretch, i);
}

/* Up to PIECE synapses of a segment. Records of two floats are copied; those of four are loaded where they
 * are. */
typedef struct {
    float copies[2 * (PIECE + PADDING)] __attribute__((aligned(64)));
    uint32_t offsets[PIECE + PADDING];
    float charges[PIECE + PADDING];
} Piece;

INLINE uint32_t piece_length(const Segment *segment, uint32_t done) {
    return segment->count - done < PIECE ? segment->count - done : PIECE;
}

INLINE const char *block_records(Form form, const LazyArrays *arrays, const Segment *segment) {
    const float *records = arrays->records + form_record_floats(form) * segment->first_cell;
    HIDE(records);
    return (const char *)records;
}

/* Makes ready what load_records needs. */
INLINE void gather_piece(Form form, Piece *piece, const LazyArrays *arrays, const Segment *segment,
                         uint32_t done, Stretch ahead) {
    typedef uint64_t Record __attribute__((may_alias));
    const Record *records = (const Record *)block_records(form, arrays, segment);
    const uint16_t *targets = arrays->targets + segment->begin + done;
    float *copies = piece->copies;
    for (size_t i = 0, count = piece_length(segment, done); i < count;
         i += ROUND, targets += ROUND, copies += (size_t)2 * ROUND) {
        if (form_record_floats(form) == 4) {
            EACH_WAY (k, ROUND / LANES) {
                Words offsets = load_targets(targets + k * LANES) * (uint32_t)sizeof(Quad);
                memcpy(piece->offsets + i + k * LANES, &offsets, sizeof offsets);
            }
            continue;
        }
        prefetch_round(ahead, i);
        EACH_WAY (k, ROUND) {
            if (form == FORM_SCALED) {
                piece->copies[i + k] = arrays->scales[segment->first_cell + targets[k]];
                continue;
            }
            size_t vector = k / LANES * 2, group = k % LANES / 4, lane = k % 4;
            Record record = records[targets[k]];
            HIDE(record);
            *(volatile Record *)(copies + (vector + lane / 2) * LANES + 4 * group + 2 * (lane % 2)) = record;
        }
    }
}

/* record[f] gets field f of LANES synapses from `first` on. In the scaled form there is only s. */
INLINE void load_records(Form form, const Piece *piece, const char *records, size_t first, Floats *record) {
    if (form == FORM_SCALED) {
        record[0] = load(piece->copies + first);
    } else if (form == FORM_SUMMED) {
        Floats a = load(piece->copies + 2 * first), b = load(piece->copies + 2 * first + LANES);
        record[0] = even_lanes(a, b);
        record[1] = odd_lanes(a, b);
    } else {
        const uint32_t *offsets = piece->offsets + first;
        HIDE(offsets);
        Floats quads[4];
        EACH_WAY (k, 4)
            quads[k] = load_quads(records, offsets + k);
        EACH_WAY (k, 2) {
            Floats low = k ? odd_lanes(quads[0], quads[1]) : even_lanes(quads[0], quads[1]);
            Floats high = k ? odd_lanes(quads[2], quads[3]) : even_lanes(quads[2], quads[3]);
            record[k] = even_lanes(low, high);
            record[k + 2] = odd_lanes(low, high);
        }
    }
}
