/* Moving synapses into a replay's batches and out of them. */
#pragma once

#include "kernels/lazy_records.h"

INLINE Floats by_row(const float *values, const SynapseEnds *ends) {
    return looked_up(load(values), (Words)load((const float *)ends));
}

INLINE Floats by_cell(const float *values, const SynapseEnds *ends) {
    Quad quads[LANES / 4];
    OPTIMISER_BARRIER(ends);
    EACH_WAY (k, LANES / 4) {
        quads[k] = (Quad){values[ends[4 * k].cell], values[ends[4 * k + 1].cell],
                          values[ends[4 * k + 2].cell], values[ends[4 * k + 3].cell]};
        __asm__("" : "+" FLOAT_REGISTER(quads[k])); /* as OPTIMISER_BARRIER; wider vectors fill more slowly */
    }
    return joined(quads);
}

/* The lanes past a batch's end are looked up too, and so must name cells that exist. */
INLINE void end_batch(Batch *batch, size_t count) {
    batch->count = count;
    store((float *)(batch->ends + count), splat(0));
}

static void append_synapses(Batch *shared, const StoredSynapses *given, uint16_t row) {
    const Batch batch = *shared;
    const StoredSynapses from = *given;
    for (size_t i = 0; i < from.count; i += LANES) {
        store((float *)(batch.ends + batch.count + i), (Floats)(load_targets(from.targets + i) << 16 | row));
        store(batch.w + batch.count + i, load(from.w + i));
        if (from.residuals)
            store(batch.residuals + batch.count + i, load(from.residuals + i));
    }
    for (size_t k = 0; k < batch.trace_count; k++)
        for (size_t i = 0; i < from.count; i += LANES)
            store(batch.traces + k * batch.trace_stride + batch.count + i,
                  load(from.traces + k * from.trace_stride + i));
    end_batch(shared, batch.count + from.count);
}

INLINE void copy_exactly(float *to, const float *from, size_t count) {
    size_t i = 0;
    for (; i + LANES < count; i += LANES)
        store(to + i, load(from + i));
    store(to + i, leading((uint32_t)(count - i), load(from + i), load(to + i)));
}

static void write_synapses_back(const Batch *batch, size_t first, const StoredSynapses *to) {
    copy_exactly(to->w, batch->w + first, to->count);
    if (to->residuals)
        copy_exactly(to->residuals, batch->residuals + first, to->count);
    for (size_t k = 0; k < batch->trace_count; k++)
        copy_exactly(to->traces + k * to->trace_stride, batch->traces + k * batch->trace_stride + first,
                     to->count);
}

/* Where a vector is stored depends on the one before, so each turn loads for the next before it stores. */
INLINE size_t pick_vectors(Batch all, const float *spikes, const float *marks, Batch picked, bool is_plain) {
    size_t count = 0;
    Floats next = by_cell(spikes, all.ends);
    for (size_t i = 0; i < all.count; i += LANES) {
        const Floats times = next;
        unsigned lanes = lanes_negative(by_row(marks, all.ends + i) - times);
        if (i + LANES < all.count)
            next = by_cell(spikes, all.ends + i + LANES);
        else
            lanes &= (1U << (all.count - i)) - 1;
        all.picks[i / LANES] = (uint16_t)lanes;
        Floats w = packed(lanes, load(all.w + i)), ends = packed(lanes, load((const float *)(all.ends + i)));
        if (!is_plain && all.earlier)
            store(all.earlier + i, times);
        if (!is_plain && all.residuals)
            store(picked.residuals + count, packed(lanes, load(all.residuals + i)));
        store(picked.times + count, packed(lanes, times));
        store((float *)(picked.ends + count), ends);
        store(picked.w + count, w);
        count += (size_t)__builtin_popcount(lanes);
    }
    return count;
}

INLINE void pick_array(const float *all, float *picked, const uint16_t *picks, size_t count) {
    for (size_t i = 0; i < count; i += LANES) {
        unsigned lanes = *picks++;
        store(picked, packed(lanes, load(all + i)));
        picked += __builtin_popcount(lanes);
    }
}

static void pick_synapses(const Batch *all, const float *spikes, const float *marks, Batch *picked) {
    end_batch(picked, all->residuals || all->earlier ? pick_vectors(*all, spikes, marks, *picked, false)
                                                     : pick_vectors(*all, spikes, marks, *picked, true));
    for (size_t k = 0; k < all->trace_count && picked->count; k++)
        pick_array(all->traces + k * all->trace_stride, picked->traces + k * all->trace_stride, all->picks,
                   all->count);
}

INLINE void put_array_back(float *all, const float *picked, const uint16_t *picks, size_t count) {
    for (size_t i = 0; i < count; i += LANES) {
        unsigned lanes = *picks++;
        store(all + i, unpacked(lanes, load(picked), load(all + i)));
        picked += __builtin_popcount(lanes);
    }
}

static void put_synapses_back(const Batch *all, const Batch *picked) {
    put_array_back(all->w, picked->w, all->picks, all->count);
    if (all->residuals)
        put_array_back(all->residuals, picked->residuals, all->picks, all->count);
    for (size_t k = 0; k < all->trace_count; k++)
        put_array_back(all->traces + k * all->trace_stride, picked->traces + k * all->trace_stride,
                       all->picks, all->count);
}

static void deliver_batch(const Batch *shared, const float *gains, float *currents,
                          const StoredSynapses *coming, size_t coming_count) {
    enum { GROUP = 8 };
    const Batch batch = *shared;
    const StoredSynapses *last = coming + coming_count;
    for (size_t i = 0, fetched = 0; i < batch.count; i += ROUND) {
        if (coming < last) {
            __builtin_prefetch(coming->w + fetched, 0, 2);
            __builtin_prefetch(coming->targets + fetched, 0, 2);
            if (coming->traces)
                __builtin_prefetch(coming->traces + fetched, 0, 2);
            bool ends = fetched >= coming->count;
            fetched = ends ? 0 : fetched + ROUND;
            coming += ends;
        }
        float charges[ROUND];
        EACH_WAY (k, ROUND / LANES)
            store(charges + k * LANES,
                  load(batch.w + i + k * LANES) * by_row(gains, batch.ends + i + k * LANES));
        const float *charge = charges;
        const SynapseEnds *ends = batch.ends + i;
        OPTIMISER_BARRIER(charge);
        OPTIMISER_BARRIER(ends);
        if (i + ROUND > batch.count) {
            for (size_t k = 0; k < batch.count - i; k++)
                currents[ends[k].cell] += charge[k];
            break;
        }
        EACH_WAY (group, ROUND / GROUP) {
            /* Some processors let no load pass a store whose address is not yet known. */
            size_t at[GROUP];
            EACH_WAY (k, GROUP) {
                at[k] = ends[group * GROUP + k].cell;
                OPTIMISER_BARRIER(at[k]);
            }
            EACH_WAY (k, GROUP)
                currents[at[k]] += charge[group * GROUP + k];
        }
    }
}
