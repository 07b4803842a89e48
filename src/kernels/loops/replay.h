/* The traces of a batch of synapses, and the changes to their weights. */
#pragma once

#include "kernels/loops/drift.h"

static void spread_rows(const Batch *batch, const float *values, float *out) {
    for (size_t i = 0, count = batch->count; i < count; i += LANES)
        store(out + i, by_row(values, batch->ends + i));
}

static void gather_cells(const Batch *batch, const float *values, float scale, float *out) {
    const SynapseEnds *ends = batch->ends;
    for (size_t i = 0, count = batch->count; i < count; i += LANES)
        store(out + i, by_cell(values, ends + i) * scale);
}

INLINE void fade_span(const Batch *batch, const FadingTraces *trace, size_t i, size_t ways, float *out) {
    Floats ages[MAX_WAYS], values[MAX_WAYS];
    EACH_WAY (k, ways)
        values[k] = (ages[k] = load(batch->times + i + k * LANES) -
                               by_row(trace->time, batch->ends + i + k * LANES)) *
                    trace->log2_decay;
    precise_powers(values, ways);
    EACH_WAY (k, ways) {
        const SynapseEnds *ends = batch->ends + i + k * LANES;
        store(out + i + k * LANES,
              choose(ages[k] > 0,
                     choose(ages[k] < trace->life, values[k] * by_row(trace->after, ends), splat(0)),
                     by_row(trace->before, ends)));
    }
}

static void fade_traces(const Batch *shared, const FadingTraces *shared_traces, float *out) {
    enum { WAYS = 4 };
    const Batch batch = *shared;
    const FadingTraces traces = *shared_traces;
    size_t i = 0;
    for (; i + (size_t)(WAYS - 1) * LANES < batch.count; i += (size_t)WAYS * LANES)
        fade_span(&batch, &traces, i, WAYS, out);
    for (; i < batch.count; i += LANES)
        fade_span(&batch, &traces, i, 1, out);
}

static void add_changes(const Batch *shared, const float *changes, float low, float high) {
    const Batch batch = *shared;
    for (size_t i = 0; i < batch.count; i += LANES) {
        const Floats w = load(batch.w + i),
                     change =
                         batch.residuals ? load(changes + i) + load(batch.residuals + i) : load(changes + i),
                     sum = w + change;
        store(batch.w + i, lesser(splat(high), greater(splat(low), sum)));
        if (!batch.residuals)
            continue;
        const Floats residual = change - (sum - w);
        store(batch.residuals + i,
              choose((sum - high + residual < 0) & (sum - low + residual > 0), residual, splat(0)));
    }
}

static float largest_weight(const Batch *batch, float known) {
    Floats most = splat(known);
    for (size_t i = 0; i < batch->count; i += LANES)
        most = greater(leading((uint32_t)(batch->count - i),
                               lesser(magnitude(load(batch->w + i)), splat(INFINITY)), most),
                       most);
    if (lanes_at_least(most, splat(known)) == lanes_at_least(splat(known), most))
        return known;
    EACH_WAY (lane, LANES)
        known = most[lane] > known ? most[lane] : known;
    return known;
}

#define REPLAY_KERNELS                                                                                       \
    {                                                                                                        \
        LANES, append_synapses, write_synapses_back, pick_synapses, put_synapses_back, deliver_batch,        \
            spread_rows, gather_cells, fade_traces, add_changes, largest_weight, drift_linearly,             \
            start_drift, finish_drift                                                                        \
    }
