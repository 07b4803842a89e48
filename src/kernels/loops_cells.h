/* Membranes and currents. */
#pragma once

#include "kernels/vectors.h"

/* `drive` is the bias plus the currents. */
INLINE void advance_voltages(const Membrane *membrane, Floats *v, Floats *drive) {
    Floats upswing[MOST_WAYS];
    EACH_WAY (k, MOST_WAYS)
        upswing[k] = fused(v[k], splat(membrane->steepness), splat(membrane->onset));
    EACH_WAY (k, MOST_WAYS)
        drive[k] = fused(v[k], splat(membrane->leak), drive[k]);
    raise_two(upswing, MOST_WAYS, false);
    EACH_WAY (k, MOST_WAYS)
        upswing[k] = fused(drive[k], splat(membrane->dt), upswing[k]);
    EACH_WAY (k, MOST_WAYS)
        v[k] += upswing[k];
}

INLINE Floats channel_current(const Channel *channel, size_t cell) {
    return fused(load_counts(channel->counts + cell), splat(channel->gain), load(channel->current + cell));
}

INLINE size_t advance_through(const Cells *cells, const Channel *channels, int channel_count,
                              uint32_t *fired) {
    const Membrane membrane = cells->membrane;
    float *voltages = cells->v;
    size_t count = cells->count, fired_count = 0;
    for (size_t i = 0; i < count; i += (size_t)MOST_WAYS * LANES) {
        Floats drive[MOST_WAYS], v[MOST_WAYS];
        EACH_WAY (k, MOST_WAYS)
            drive[k] = splat(membrane.bias);
#pragma GCC unroll 4
        for (int c = 0; c < channel_count; c++) {
            Floats current[MOST_WAYS];
            EACH_WAY (k, MOST_WAYS)
                current[k] = channel_current(&channels[c], i + k * LANES);
            EACH_WAY (k, MOST_WAYS)
                store(channels[c].current + i + k * LANES, current[k] * channels[c].decay);
            EACH_WAY (k, MOST_WAYS)
                drive[k] += current[k];
        }
        EACH_WAY (k, MOST_WAYS)
            v[k] = load(voltages + i + k * LANES);
        advance_voltages(&membrane, v, drive);
        EACH_WAY (k, MOST_WAYS)
            store(voltages + i + k * LANES, v[k]);
        Floats highest = splat(membrane.reset);
        EACH_WAY (k, MOST_WAYS)
            highest = greater(v[k], highest); /* a NaN must not hide a neighbour */
        if (__builtin_expect(!lanes_at_least(highest, splat(membrane.threshold)), 1))
            continue;
        uint64_t lanes = 0;
        EACH_WAY (k, MOST_WAYS)
            lanes |= (uint64_t)lanes_at_least(v[k], splat(membrane.threshold)) << k * LANES;
        for (; lanes; lanes &= lanes - 1) {
            size_t cell = i + (size_t)__builtin_ctzll(lanes);
            voltages[cell] = membrane.reset;
            if (cell < count)
                fired[fired_count++] = (uint32_t)cell;
        }
    }
    return fired_count;
}

/* With a known number of channels in a local copy, their constants stay in registers. */
INLINE size_t advance_with_few(const Cells *cells, int channel_count, uint32_t *fired) {
    Channel channels[4];
    EACH_WAY (c, (size_t)channel_count)
        channels[c] = cells->channels[c];
    return advance_through(cells, channels, channel_count, fired);
}

static size_t advance_cells(const Cells *cells, uint32_t *fired) {
    switch (cells->channel_count) {
    case 2:
        return advance_with_few(cells, 2, fired);
    case 3:
        return advance_with_few(cells, 3, fired);
    case 4:
        return advance_with_few(cells, 4, fired);
    default:
        return advance_through(cells, cells->channels, cells->channel_count, fired);
    }
}

static void settle_counts(const Channel *channel, uint32_t count) {
    for (size_t i = 0; i < count; i += LANES)
        store(channel->current + i, channel_current(channel, i));
}

/* Adding 1.5 * 2^23 leaves a float's nearest integer in its low bits. Whole and fractional parts are summed
 * apart, in runs short enough for 32-bit lanes. Only a runaway meets the clamp. */
static int64_t sum_current(const Channel *channel, uint32_t count) {
    enum { RUN = 256 * LANES };
    const Floats rounder = splat(0x1.8p23F);
    int64_t total = 0;
    for (size_t start = 0; start < count; start += RUN) {
        Words wholes = {0}, fractions = {0};
        for (size_t i = start; i < count && i < start + RUN; i += LANES) {
            Floats current = lesser(greater(channel_current(channel, i), splat(-0x1p21F)), splat(0x1p21F));
            Floats whole = current + rounder;
            Floats fraction = fused(current - (whole - rounder), splat(1 << CURRENT_SUM_BITS), rounder);
            wholes += (Words)whole - (Words)rounder;
            fractions += (Words)fraction - (Words)rounder;
        }
        for (int lane = 0; lane < LANES; lane++)
            total += (int64_t)(int32_t)wholes[lane] * (1 << CURRENT_SUM_BITS) + (int32_t)fractions[lane];
    }
    return total;
}

INLINE void run_probes(Probes *probes, const float *input, size_t steps, bool with_traces) {
    const Membrane membrane = probes->membrane;
    const Floats trace_decay = splat(probes->trace_decay), zero = {0};
    for (size_t first = 0; first < PROBE_CELLS; first += (size_t)MOST_WAYS * LANES) {
        Floats v[MOST_WAYS], drive[MOST_WAYS];
        Ints spikes[MOST_WAYS] = {0};
        EACH_WAY (k, MOST_WAYS)
            v[k] = load(probes->v + first + k * LANES);
        for (size_t step = 0; step < steps; step++) {
            EACH_WAY (k, MOST_WAYS)
                drive[k] = load(probes->bias + first + k * LANES) + input[step];
            advance_voltages(&membrane, v, drive);
            EACH_WAY (k, MOST_WAYS) {
                size_t i = first + k * LANES;
                Ints fires = v[k] >= membrane.threshold;
                v[k] = choose(fires, splat(membrane.reset), v[k]);
                spikes[k] -= fires;
                if (!with_traces)
                    continue;
                Floats trace =
                    fused(load(probes->trace + i), trace_decay, splat(1e-20F)); /* never denormal */
                store(probes->trace_at_spikes + i,
                      load(probes->trace_at_spikes + i) + choose(fires, trace, zero));
                store(probes->trace + i, trace + choose(fires, splat(1), zero));
            }
        }
        EACH_WAY (k, MOST_WAYS)
            store(probes->v + first + k * LANES, v[k]);
        memcpy(probes->spikes + first, spikes, sizeof spikes);
    }
}

static void advance_probes(Probes *probes, const float *input, size_t steps) {
    probes->with_traces ? run_probes(probes, input, steps, true) : run_probes(probes, input, steps, false);
}
