/* Membranes and currents. */
#pragma once

#include "kernels/powers.h"

enum { STRIDE = MAX_WAYS * LANES, USUAL_CHANNELS = 3, ANY_CHANNELS = -1 };

enum { CELLS_AHEAD = 128 };

/* For vector `k` of a stride. Prefetches pay only when they are spread through the loop. */
INLINE void prefetch_cells(const float *values, size_t k) {
    if (k * sizeof(Floats) % CHUNK_BYTES == 0)
        __builtin_prefetch(values + k * LANES + CELLS_AHEAD, 1);
}

/* Adds the upswing and the leak to `change`, which comes with the bias. */
INLINE void add_own_change(const Membrane *membrane, bool clamped, const float *voltages, Floats *change) {
    Floats upswing[MAX_WAYS], scale[MAX_WAYS];
    EACH_WAY (k, MAX_WAYS) {
        upswing[k] = fused(load(voltages + k * LANES), splat(membrane->steepness), splat(membrane->onset));
        upswing[k] = clamped ? lesser(upswing[k], splat(LARGEST_EXPONENT)) : upswing[k];
    }
    rough_powers(upswing, scale, MAX_WAYS);
    EACH_WAY (k, MAX_WAYS)
        change[k] = fused(upswing[k], scale[k], change[k]);
    OPTIMISER_BARRIER(voltages); /* loading V again is cheaper than keeping it */
    EACH_WAY (k, MAX_WAYS)
        change[k] = fused(load(voltages + k * LANES), splat(membrane->leak), change[k]);
}

/* A channel from some cell on. */
typedef struct {
    float *stored;
    const uint8_t *counts;
    Floats factor, weight;
} Feed;

INLINE Feed feed_at(const Channel *channel, bool counted, float dt, size_t cell) {
    return (Feed){channel->stored + cell, counted ? channel->counts + cell : NULL,
                  splat(counted ? channel->carry : channel->decay), splat(channel->unit * dt)};
}

/* In the channel's unit. */
INLINE Floats counted_current(const float *stored, const uint8_t *counts, Floats carry) {
    return fused(load(stored), carry, load_counts(counts));
}

/* Adds the currents of STRIDE cells to their change in V, and moves on. */
INLINE void take_currents(Feed *feed, bool counted, bool streamed, Floats *change) {
    float *stored = feed->stored;
    const uint8_t *counts = feed->counts;
    OPTIMISER_BARRIER(stored);
    if (counted)
        OPTIMISER_BARRIER(counts);
    Floats pair[2] = {0};
    EACH_WAY (k, MAX_WAYS) {
        if (counted && k % 2 == 0)
            load_count_pair(counts + k * LANES, pair);
        if (streamed)
            prefetch_cells(stored, k);
        if (streamed && counted && k == 0)
            __builtin_prefetch(counts + CELLS_AHEAD);
        float *at = stored + k * LANES;
        Floats current = counted ? fused(load(at), feed->factor, pair[k % 2]) : load(at);
        store(at, counted ? current : current * feed->factor);
        change[k] = fused(current, feed->weight, change[k]);
    }
    feed->stored = stored + STRIDE;
    feed->counts = counted ? counts + STRIDE : NULL;
}

INLINE void take_any_currents(const EifCells *cells, size_t cell, Floats *change) {
    for (const Channel *channel = cells->channels; channel < cells->channels + cells->channel_count;
         channel++) {
        Feed feed = feed_at(channel, channel->counts, cells->membrane.dt, cell);
        if (channel->counts)
            take_currents(&feed, true, false, change);
        else
            take_currents(&feed, false, false, change);
    }
}

/* Whether any of the STRIDE cells is at the threshold. A branch on that would be mispredicted at the end of a
 * long chain, so the loops only note it, as one bit of a word, and come back after a run of strides. */
INLINE uint64_t any_fires(const Membrane *membrane, const Floats *v) {
    Floats highest = splat(membrane->reset);
    EACH_WAY (k, MAX_WAYS)
        highest = greater(v[k], highest); /* a NaN must not hide a neighbour */
    return lanes_at_least(highest, splat(membrane->threshold)) != 0;
}

enum { RUN_CELLS = 64 * STRIDE };

INLINE bool ends_run(size_t cell, size_t count) {
    return (cell + STRIDE) % RUN_CELLS == 0 || cell + STRIDE >= count;
}

/* Resets and lists the cells of a run that are at their threshold, which `raise` adds to unless it is NULL.
 * Returns the end of the list. */
INLINE uint32_t *list_firing(const Membrane *membrane, float *v, const float *raise, size_t first,
                             uint64_t strides, uint32_t *listed) {
    for (; strides; strides &= strides - 1) {
        const size_t cell = first + STRIDE * (size_t)__builtin_ctzll(strides);
        uint64_t lanes = 0;
        EACH_WAY (k, MAX_WAYS) {
            Floats level = load(v + cell + k * LANES);
            level = raise ? level - load(raise + cell + k * LANES) : level;
            lanes |= (uint64_t)lanes_at_least(level, splat(membrane->threshold)) << k * LANES;
        }
        do {
            *listed = (uint32_t)cell + (uint32_t)__builtin_ctzll(lanes);
            v[*listed++] = membrane->reset;
        } while (lanes &= lanes - 1);
    }
    return listed;
}

/* Leaves out the cells of the padding. */
INLINE size_t count_real(const uint32_t *fired, const uint32_t *end, uint32_t cells) {
    while (end > fired && end[-1] >= cells)
        end--;
    return (size_t)(end - fired);
}

/* `counted` is ANY_CHANNELS, or says how many of the usual number are counted. Then their constants stay in
 * registers. */
INLINE size_t advance_through(const EifCells *cells, int counted, bool streamed, uint32_t *fired) {
    const size_t usual = counted == ANY_CHANNELS ? 0 : USUAL_CHANNELS;
    const Membrane membrane = cells->membrane;
    Feed feeds[USUAL_CHANNELS];
    EACH_WAY (c, usual)
        feeds[c] = feed_at(&cells->channels[c], (int)c < counted, membrane.dt, 0);
    size_t count = cells->count;
    uint32_t *listed = fired;
    uint64_t strides = 0;
    float *voltages = cells->v;
    for (size_t i = 0; i < count; i += STRIDE, voltages += STRIDE) {
        Floats v[MAX_WAYS], change[MAX_WAYS];
        OPTIMISER_BARRIER(voltages);
        EACH_WAY (k, MAX_WAYS)
            change[k] = splat(membrane.bias);
        if (streamed)
            EACH_WAY (k, MAX_WAYS)
                prefetch_cells(voltages, k);
        add_own_change(&membrane, !usual, voltages, change);
        EACH_WAY (c, usual)
            take_currents(&feeds[c], (int)c < counted, streamed, change);
        if (!usual)
            take_any_currents(cells, i, change);
        OPTIMISER_BARRIER(voltages);
        EACH_WAY (k, MAX_WAYS)
            v[k] = load(voltages + k * LANES) + change[k];
        EACH_WAY (k, MAX_WAYS)
            store(voltages + k * LANES, v[k]);
        strides |= any_fires(&membrane, v) << i / STRIDE % 64;
        if (ends_run(i, count)) {
            listed = list_firing(&membrane, cells->v, NULL, i / RUN_CELLS * RUN_CELLS, strides, listed);
            strides = 0;
        }
    }
    return count_real(fired, listed, cells->count);
}

INLINE size_t advance_usual(const EifCells *cells, int counted, uint32_t *fired) {
    return cells->count >= MIN_STREAMED_CELLS ? advance_through(cells, counted, true, fired)
                                              : advance_through(cells, counted, false, fired);
}

static size_t advance_eif(const EifCells *cells, uint32_t *fired) {
    int counted = 0;
    for (int c = 0; c < cells->channel_count; c++)
        counted += cells->channels[c].counts != NULL;
    bool usual = cells->channel_count == USUAL_CHANNELS && !cells->membrane.steep;
    size_t count = usual && counted == 3   ? advance_usual(cells, 3, fired)
                   : usual && counted == 2 ? advance_usual(cells, 2, fired)
                   : usual && counted == 1 ? advance_usual(cells, 1, fired)
                                           : advance_through(cells, ANY_CHANNELS, false, fired);
    for (int c = 0; c < cells->channel_count; c++)
        cells->channels[c].carry = cells->channels[c].decay;
    return count;
}

static void absorb_counts(Channel *channel, uint32_t count) {
    for (size_t i = 0; i < count; i += LANES)
        store(channel->stored + i,
              counted_current(channel->stored + i, channel->counts + i, splat(channel->carry)));
    channel->carry = 1;
}

static void take_arrivals(float *stored, float *arrivals, float gain, uint32_t count) {
    for (size_t i = 0; i < count; i += LANES) {
        store(stored + i, fused(load(arrivals + i), splat(gain), load(stored + i)));
        store(arrivals + i, splat(0));
    }
}

/* Adding 1.5 * 2^23 leaves a float's nearest integer in its low bits. Whole and fractional parts are summed
 * apart, in runs short enough for 32-bit lanes. Only a runaway meets the clamp. */
INLINE int64_t sum_run(const Channel *channel, bool counted, size_t first, size_t end) {
    const Floats rounder = splat(0x1.8p23F), carry = splat(channel->carry), unit = splat(channel->unit);
    const float *stored = channel->stored + first;
    Words wholes = {0}, fractions = {0},
          excess = (uint32_t)((end - first + LANES - 1) / LANES) * (Words)rounder;
    for (size_t i = first; i < end; i += LANES, stored += LANES) {
        OPTIMISER_BARRIER(stored);
        Floats current =
            (counted ? counted_current(stored, channel->counts + i, carry) : load(stored)) * unit;
        current = lesser(greater(current, splat(-0x1p21F)), splat(0x1p21F));
        Floats whole = current + rounder;
        wholes += (Words)whole;
        fractions += (Words)fused(off_whole(current, whole - rounder), splat(1 << CURRENT_SUM_BITS), rounder);
    }
    int64_t total = 0;
    for (int lane = 0; lane < LANES; lane++)
        total += (int64_t)(int32_t)(wholes - excess)[lane] * (1 << CURRENT_SUM_BITS) +
                 (int32_t)(fractions - excess)[lane];
    return total;
}

static int64_t sum_current(const Channel *channel, uint32_t count) {
    enum { RUN = 512 * LANES };
    int64_t total = 0;
    for (size_t first = 0; first < count; first += RUN) {
        size_t end = count - first < RUN ? count : first + RUN;
        total += channel->counts ? sum_run(channel, true, first, end) : sum_run(channel, false, first, end);
    }
    return total;
}
