/* The records of the columns that a row's synapses end in. Fetching them and scattering charges take most
 * of a delivery's time. Gather instructions are slower, on AMD and on Intel with the Downfall microcode. */
#pragma once

#include "kernels/vectors.h"

enum { PIECE = 256, ROUND = 16, SPARE_ROUNDS = 2 };

/* The synapses from some position on. */
typedef struct {
    const float *weights;
    const uint16_t *targets;
} Stretch;

INLINE Stretch stretch_from(Stretch stretch, uint64_t first) {
    return (Stretch){stretch.weights + first, stretch.targets + first};
}

INLINE Stretch stretch_at(const LazyArrays *arrays, uint64_t position) {
    return stretch_from((Stretch){arrays->w, arrays->targets}, position);
}

/* Into the L2 cache, which can have more misses under way than L1. */
INLINE void prefetch_round(Stretch stretch, size_t first) {
    __builtin_prefetch(stretch.weights + first, 0, 2);
    __builtin_prefetch(stretch.targets + first, 0, 2);
}

/* A loop over one segment prefetches as much of a coming one, which may be longer. This gives it a lead, and
 * returns where it should go on. The lead goes into L1, which measures faster than prefetch_round. */
INLINE Stretch start_prefetching(const LazyArrays *arrays, const Segment *coming) {
    EACH_WAY (round, SPARE_ROUNDS) {
        Stretch lead = stretch_at(arrays, coming->begin + round * ROUND);
        __builtin_prefetch(lead.weights, 1);
        __builtin_prefetch(lead.targets);
    }
    return stretch_at(arrays, coming->begin + (size_t)SPARE_ROUNDS * ROUND);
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

INLINE bool is_wide(Form form) {
    return form_record_floats(form) == 4;
}

/* Reading a weight in the scaled form takes only s. */
INLINE char *block_records(Form form, const LazyArrays *arrays, const Segment *segment) {
    float *records = form == FORM_SCALED ? arrays->scales + segment->first_cell
                                         : arrays->records + form_record_floats(form) * segment->first_cell;
    OPTIMISER_BARRIER(records);
    return (char *)records;
}

INLINE void find_wide_records(Piece *piece, const uint16_t *targets, size_t first) {
    Words offsets = load_targets(targets + first) * (uint32_t)sizeof(Quad);
    memcpy(piece->offsets + first, &offsets, sizeof offsets);
}

INLINE void copy_scales(Piece *piece, const float *scales, const uint16_t *targets, size_t first) {
    EACH_WAY (k, ROUND)
        piece->copies[first + k] = scales[targets[first + k]];
}

/* In the order that even_lanes and odd_lanes undo. */
INLINE void copy_pairs(float *copies, const char *records, const uint16_t *targets) {
    typedef uint64_t Record __attribute__((may_alias));
    EACH_WAY (k, ROUND) {
        size_t vector = k / LANES * 2, group = k % LANES / 4, lane = k % 4;
        Record record = ((const Record *)records)[targets[k]];
        OPTIMISER_BARRIER(record);
        *(volatile Record *)(copies + (vector + lane / 2) * LANES + 4 * group + 2 * (lane % 2)) = record;
    }
}

/* Makes ready what load_records needs. */
INLINE void gather_piece(Form form, Piece *piece, const char *records, const uint16_t *targets, size_t count,
                         Stretch ahead) {
    for (size_t i = 0; i < count; i += ROUND) {
        prefetch_round(ahead, i);
        if (form == FORM_SCALED)
            copy_scales(piece, (const float *)records, targets, i);
        else if (form == FORM_SUMMED)
            copy_pairs(piece->copies + 2 * i, records, targets + i);
        else
            EACH_WAY (k, ROUND / LANES)
                find_wide_records(piece, targets, i + k * LANES);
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
        OPTIMISER_BARRIER(offsets);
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

INLINE Floats add_powers(Form form, Floats sum, const float *powers, const Floats *record) {
    if (!form_has_tally(form))
        sum = fused(splat(powers[2]), record[3], sum);
    return fused(splat(powers[0]), record[1], fused(splat(powers[1]), record[2], sum));
}

/* j, or in the logarithmic forms log2(j / unit). */
INLINE Floats lazy_value(Form form, const RowSpike *spike, const Floats *record, Floats w) {
    if (form == FORM_SCALED)
        return w * record[0];
    return form_is_summed(form) ? fused(splat(spike->u[0]), record[1], w)
                                : add_powers(form, w, spike->u, record);
}

INLINE Floats clipped(const Bounds *bounds, Floats j) {
    return lesser(splat(bounds->high), greater(splat(bounds->low), j));
}

/* The product is rounded by itself, so that a weight that was stored as 0 is read as 0. */
INLINE Floats bounded_value(const Bounds *bounds, const RowSpike *spike, const Floats *record, Floats w) {
    return clipped(bounds, w + spike->u[0] * record[1]);
}

/* Empties the tallies of a block into its currents. A tally is its record's last field. */
INLINE void collect_tallies(Form form, const LazyArrays *arrays, size_t first_cell) {
    const size_t width = form_record_floats(form), left = arrays->cell_count - first_cell,
                 count = left < arrays->block_cells ? left : arrays->block_cells;
    float *records = arrays->records + width * first_cell, *current = arrays->current + first_cell;
    const float *scales = form == FORM_SCALED ? arrays->scales + first_cell : NULL;
    Words kept;
    EACH_WAY (lane, LANES)
        kept[lane] = lane % width == width - 1 ? 0 : UINT32_MAX;
    for (size_t i = 0; i < count; i += LANES, records += width * LANES) {
        Floats parts[4];
        EACH_WAY (k, width)
            parts[k] = load(records + k * LANES);
        Floats tallies = odd_in_order(parts[0], parts[1]);
        if (is_wide(form))
            tallies = odd_in_order(tallies, odd_in_order(parts[2], parts[3]));
        store(current + i, form == FORM_SCALED ? fused(tallies, load(scales + i), load(current + i))
                                               : tallies + load(current + i));
        EACH_WAY (k, width)
            store(records + k * LANES, (Floats)((Words)parts[k] & kept));
    }
}

/* Calls `function` with the form as a constant, so that each form gets a loop of its own. */
#define FOR_FORM(function, arrays, ...)                                                                      \
    ((arrays)->form == FORM_SCALED           ? function(FORM_SCALED, arrays, __VA_ARGS__)                    \
     : (arrays)->form == FORM_SUMMED         ? function(FORM_SUMMED, arrays, __VA_ARGS__)                    \
     : (arrays)->form == FORM_SUMMED_TALLIED ? function(FORM_SUMMED_TALLIED, arrays, __VA_ARGS__)            \
     : (arrays)->form == FORM_LOGARITHMIC    ? function(FORM_LOGARITHMIC, arrays, __VA_ARGS__)               \
                                             : function(FORM_LOGARITHMIC_TALLIED, arrays, __VA_ARGS__))
