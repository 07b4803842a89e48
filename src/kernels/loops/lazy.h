/* Delivery through plastic rows whose postsynaptic updates are folded into a record for each column. */
#pragma once

#include "kernels/lazy_records.h"
#include "kernels/loops/scaled.h"
#include "kernels/powers.h"

INLINE Floats linear_change(const RowSpike *spike, const Floats *record, Floats j) {
    return fused(magnitude(record[0]), fused(j, splat(spike->x_slope), splat(spike->x_constant)),
                 fused(j, splat(spike->slope), splat(spike->constant)));
}

/* What the spike adds to w: its own update, less what the jump of u would otherwise add to the weight. */
INLINE Floats lazy_change(Form form, const RowSpike *spike, const Floats *record, Floats value) {
    if (form_is_logarithmic(form)) {
        Floats x = record[0], own = splat(spike->cubic[1]);
        if (!form_has_tally(form))
            own = fused(x, splat(spike->cubic[2]), own);
        own = fused(x, fused(x, own, splat(spike->cubic[0])), splat(spike->constant));
        return add_powers(form, own, spike->drop, record);
    }
    return fused(splat(spike->drop[0]), record[1], linear_change(spike, record, value));
}

/* The new w. A weight on the bound that postsynaptic spikes push it to is stored far beyond that, so that
 * rounding cannot lift it off. */
INLINE Floats bounded_update(const Bounds *bounds, const RowSpike *spike, const Floats *record,
                             Floats value) {
    Floats j = clipped(bounds, value + linear_change(spike, record, value));
    return choose(j == bounds->pressed, splat(bounds->beyond), j - spike->next_u * record[1]);
}

/* A vector of synapses on its way through a delivery. */
typedef struct {
    Floats w, updated, value, tally;
    Words signs; /* of x, in this vector and those before it */
} PipelinedVector;

/* Leaves each x in the piece's copies. */
INLINE void update_vector(Form form, const Bounds *bounds, const RowSpike *spike, Piece *piece, size_t first,
                          const float *weights, const Floats *record, PipelinedVector *flight) {
    if (is_wide(form))
        store(piece->copies + first, record[0]);
    if (form_has_tally(form))
        flight->tally = record[3];
    flight->signs |= (Words)record[0];
    flight->w = load(weights);
    flight->value =
        bounds ? bounded_value(bounds, spike, record, flight->w) : lazy_value(form, spike, record, flight->w);
    flight->updated = bounds ? bounded_update(bounds, spike, record, flight->value)
                             : flight->w + lazy_change(form, spike, record, flight->value);
}

/* With the tally added, if there is one. */
INLINE Floats charges_of(Form form, const RowSpike *spike, const PipelinedVector *flight) {
    Floats value = flight->value, factor = splat(spike->gain);
    if (form_is_logarithmic(form)) {
        Floats scale;
        rough_powers(&value, &scale, 1); /* a weight too large for this has run away */
        factor *= scale;
    }
    return form_has_tally(form) ? fused(value, factor, flight->tally) : value * factor;
}

/* Where charges go first: into the piece, for scatter_piece, or into the tallies. */
typedef enum { INTO_PIECE, INTO_TALLIES_SINGLY, INTO_TALLIES_AT_ONCE } ChargePath;

INLINE void put_charges(ChargePath path, Piece *piece, char *records, size_t first, uint32_t count,
                        Floats charges) {
    char *tallies = records + 3 * sizeof(float);
    if (path == INTO_PIECE)
        store(piece->charges + first, charges);
#if HAS_SCATTER
    else if (path == INTO_TALLIES_AT_ONCE)
        scatter(tallies, piece->offsets + first, count, charges);
#endif
    else
        scatter_singly(tallies, piece->offsets + first, count, charges);
}

/* Returns whether a column may be marked. Each turn fetches one vector's records before it finishes the
 * charges of the vector before: taken in order, these would wait for each other. */
INLINE bool update_piece(Form form, const Bounds *bounds, ChargePath path, const RowSpike *spike,
                         Piece *piece, char *records, const uint16_t *targets, float *weights, uint32_t count,
                         Stretch ahead) {
    const RowSpike row = *spike;
    Floats record[4];
    PipelinedVector flight = {0};
    if (is_wide(form))
        EACH_WAY (k, 2)
            find_wide_records(piece, targets, k * LANES);
    else
        gather_piece(form, piece, records, targets, count, ahead);
    load_records(form, piece, records, 0, record);
    update_vector(form, bounds, &row, piece, 0, weights, record, &flight);
    size_t i = 0;
    for (; i + LANES < count; i += LANES) {
        store(weights, flight.updated);
        weights += LANES;
        OPTIMISER_BARRIER(weights);
        if (is_wide(form)) {
            prefetch_round(ahead, i);
            find_wide_records(piece, targets, i + (size_t)2 * LANES);
        }
        load_records(form, piece, records, i + LANES, record);
        put_charges(path, piece, records, i, LANES, charges_of(form, &row, &flight));
        update_vector(form, bounds, &row, piece, i + LANES, weights, record, &flight);
    }
    if (is_wide(form))
        prefetch_round(ahead, i);
    /* Lanes past the end belong to the next segment. */
    store(weights, leading(count - (uint32_t)i, flight.updated, flight.w));
    put_charges(path, piece, records, i, count - (uint32_t)i, charges_of(form, &row, &flight));
    return lanes_negative((Floats)flight.signs);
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
                __asm__("" : "+" FLOAT_REGISTER(sums[k])); /* as OPTIMISER_BARRIER */
                sums[k] += charges[4 * quad + k];
            }
            KEEP_ORDER();
            /* Last to first, as a filler may share its target with a real synapse. */
            EACH_WAY (k, 4) {
                OPTIMISER_BARRIER(at[3 - k]);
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

INLINE void deliver_segments(Form form, const Bounds *bounds, ChargePath path, const LazyArrays *arrays,
                             const Segment *segments, size_t count) {
    Piece piece;
    for (const Segment *segment = segments; segment < segments + count; segment++) {
        const Stretch ahead = start_prefetching(arrays, segment + arrays->lookahead);
        uint32_t done = 0;
        do {
            const uint16_t *targets = arrays->targets + segment->begin + done;
            uint32_t length = piece_length(segment, done);
            bool marked =
                update_piece(form, bounds, path, segment->spike, &piece, block_records(form, arrays, segment),
                             targets, arrays->w + segment->begin + done, length, stretch_from(ahead, done));
            if (path == INTO_PIECE)
                scatter_piece(&piece, arrays->current + segment->first_cell, targets, length);
            if (marked)
                report_marked(form, arrays, segment, &piece, done);
            done += PIECE;
        } while (done < segment->count);
        bool ends_block = segment + 1 == segments + count || segment[1].first_cell != segment->first_cell;
        if (path != INTO_PIECE && ends_block)
            collect_tallies(form, arrays, segment->first_cell);
    }
}

INLINE void deliver_by_route(Form form, const Bounds *bounds, const LazyArrays *arrays,
                             const Segment *segments, size_t count) {
    if (!form_has_tally(form))
        deliver_segments(form, bounds, INTO_PIECE, arrays, segments, count);
    else if (HAS_SCATTER && arrays->scatters_quickly)
        deliver_segments(form, bounds, INTO_TALLIES_AT_ONCE, arrays, segments, count);
    else
        deliver_segments(form, bounds, INTO_TALLIES_SINGLY, arrays, segments, count);
}

INLINE void deliver_form(Form form, const LazyArrays *arrays, const Segment *segments, size_t count) {
    const Bounds bounds = arrays->bounds;
    if (form == FORM_SCALED)
        deliver_scaled(arrays, segments, count);
    else if (form_is_summed(form) && bounds.exist)
        deliver_by_route(form, &bounds, arrays, segments, count);
    else
        deliver_by_route(form, NULL, arrays, segments, count);
}

static void deliver_lazy(const LazyArrays *arrays, const Segment *segments, size_t count) {
    FOR_FORM(deliver_form, arrays, segments, count);
}
