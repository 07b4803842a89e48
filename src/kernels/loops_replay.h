/* The steps of a replay, each over a batch of synapses. */
#pragma once

#include "kernels/powers.h"

INLINE Floats gathered(const float *table, const uint32_t *cells) {
    Floats values = {0};
    OPTIMISER_BARRIER(cells);
    EACH_WAY (lane, LANES)
        values[lane] = table[cells[lane]];
    return values;
}

static void widen_targets(uint32_t *cells, const uint16_t *targets, size_t count) {
    for (size_t i = 0; i < count; i += LANES)
        store((float *)cells + i, (Floats)load_targets(targets + i));
}

static void gather_cells(float *out, const float *table, const uint32_t *cells, size_t count) {
    for (size_t i = 0; i < count; i += LANES)
        store(out + i, gathered(table, cells + i));
}

/* Where a vector is stored depends on the one before, so each turn loads for the next before it stores. */
INLINE size_t pick_vectors(Batch all, float mark, Batch picked, bool with_residuals) {
    size_t count = 0;
    store(all.earlier + all.count, splat(mark));
    unsigned next = lanes_negative(mark - load(all.earlier));
    for (size_t i = 0; i < all.count; i += LANES) {
        unsigned lanes = all.picks[i / LANES] = (uint16_t)next;
        next = lanes_negative(mark - load(all.earlier + i + LANES));
        Floats times = packed(lanes, load(all.earlier + i)), w = packed(lanes, load(all.w + i)),
               cells = packed(lanes, load((const float *)all.cells + i));
        if (with_residuals)
            store(picked.residuals + count, packed(lanes, load(all.residuals + i)));
        store(picked.times + count, times);
        store((float *)picked.cells + count, cells);
        store(picked.w + count, w);
        count += (size_t)__builtin_popcount(lanes);
    }
    /* The lanes past the end will be looked up too. */
    memset(picked.cells + count, 0, sizeof(Words));
    return count;
}

static void pick_synapses(const Batch *all, float mark, Batch *picked) {
    picked->count =
        all->residuals ? pick_vectors(*all, mark, *picked, true) : pick_vectors(*all, mark, *picked, false);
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
}

enum { WAYS = 4, SPAN = WAYS * LANES };

/* Calls work(i, ways, ...) over `count` elements. Several vectors go side by side, but not a last one or two:
 * on many ranks most batches are that short. */
#define IN_SPANS(count, work, ...)                                                                           \
    do {                                                                                                     \
        size_t i = 0;                                                                                        \
        for (; i + (size_t)2 * LANES < (count); i += SPAN)                                                   \
            work(i, WAYS, __VA_ARGS__);                                                                      \
        if (i + LANES < (count))                                                                             \
            work(i, 2, __VA_ARGS__);                                                                         \
        else if (i < (count))                                                                                \
            work(i, 1, __VA_ARGS__);                                                                         \
    } while (0)

INLINE void fade_span(size_t i, size_t ways, float *out, const FadingTrace *trace, const float *times) {
    Floats ages[WAYS], values[WAYS];
    EACH_WAY (k, ways)
        values[k] = (ages[k] = load(times + i + k * LANES) - trace->time) * trace->log2_decay;
    precise_powers(values, ways);
    EACH_WAY (k, ways)
        store(out + i + k * LANES,
              choose(ages[k] > 0, choose(ages[k] < trace->life, values[k] * trace->after, splat(0)),
                     splat(trace->before)));
}

static void fade_trace(float *out, const FadingTrace *shared, const float *times, size_t count) {
    const FadingTrace trace = *shared;
    IN_SPANS(count, fade_span, out, &trace, times);
}

/* A Power, ready for vectors. */
typedef struct {
    float shift, slope, exponent, lowest, at_zero;
    uint32_t sign; /* the bit that the result takes from the base */
} RoundedPower;

INLINE void raise_span(size_t i, size_t ways, float *out, const RoundedPower *power, const float *w) {
    Floats bases[WAYS], values[WAYS];
    EACH_WAY (k, ways)
        values[k] = magnitude(
            bases[k] = greater(splat(power->lowest),
                               fused(load(w + i + k * LANES), splat(power->slope), splat(power->shift))));
    logarithms(values, ways);
    EACH_WAY (k, ways)
        values[k] *= power->exponent;
    precise_powers(values, ways);
    EACH_WAY (k, ways)
        store(out + i + k * LANES, choose(bases[k] == 0, splat(power->at_zero),
                                          (Floats)((Words)values[k] | ((Words)bases[k] & power->sign))));
}

static void raise_weights(float *out, const Power *power, const float *w, size_t count) {
    const bool is_whole = power->exponent == rint(power->exponent);
    const RoundedPower rounded = {(float)power->shift,
                                  (float)power->slope,
                                  (float)power->exponent,
                                  .lowest = is_whole ? -INFINITY : 0,
                                  .at_zero = (float)power->exponent > 0 ? 0 : 0x1p60F,
                                  .sign = is_whole && (int64_t)power->exponent % 2 ? 1U << 31 : 0};
    IN_SPANS(count, raise_span, out, &rounded, w);
}

INLINE void sum_span(size_t i, size_t ways, float *out, const ArrayTerm *terms, int term_count,
                     const float *const *operands) {
    Floats sums[WAYS] = {{0}};
    for (const ArrayTerm *term = terms; term < terms + term_count; term++) {
        Floats products[WAYS];
        EACH_WAY (k, ways)
            products[k] = splat(term->coefficient);
        for (size_t factor = 0; factor < term->count; factor++)
            EACH_WAY (k, ways)
                products[k] *= load(operands[term->operands[factor]] + i + k * LANES);
        EACH_WAY (k, ways)
            sums[k] += products[k];
    }
    EACH_WAY (k, ways)
        store(out + i + k * LANES, sums[k]);
}

static void sum_terms(float *out, const ArrayTerm *terms, int term_count, const float *const *operands,
                      size_t count) {
    IN_SPANS(count, sum_span, out, terms, term_count, operands);
}

static void add_changes(const Batch *shared, const float *changes, float low, float high) {
    const Batch batch = *shared;
    for (size_t i = 0; i < batch.count; i += LANES) {
        uint32_t left = (uint32_t)(batch.count - i);
        Floats w = load(batch.w + i), change = load(changes + i);
        if (batch.residuals)
            change += load(batch.residuals + i);
        Floats sum = w + change, clipped = lesser(splat(high), greater(splat(low), sum));
        store(batch.w + i, left < LANES ? leading(left, clipped, w) : clipped);
        if (!batch.residuals)
            continue;
        Floats residual = change - (sum - w);
        residual = choose((sum - high + residual < 0) & (sum - low + residual > 0), residual, splat(0));
        store(batch.residuals + i, leading(left, residual, load(batch.residuals + i)));
    }
}

static float largest_weight(const Batch *batch) {
    Floats most = {0};
    for (size_t i = 0; i < batch->count; i += LANES)
        most = greater(leading((uint32_t)(batch->count - i),
                               lesser(magnitude(load(batch->w + i)), splat(INFINITY)), most),
                       most);
    float largest = 0;
    EACH_WAY (lane, LANES)
        largest = most[lane] > largest ? most[lane] : largest;
    return largest;
}

INLINE Floats steps_of(const Stride *stride, const float *earlier, size_t i) {
    Floats until = stride->times ? load(stride->times + i) : splat(stride->until);
    return greater(until - greater(load(earlier + i), splat(stride->since)), splat(0));
}

/* n steps change w by n times the first step's change, times (e^z - 1)/z with z = n log_factor, over its
 * value for n = 1. */
static void drift_linearly(const LinearDrift *shared, const Batch *batch, const Stride *shared_stride,
                           float *changes) {
    const LinearDrift drift = *shared;
    const Stride stride = *shared_stride;
    const float *earlier = batch->earlier, *w = batch->w;
    for (size_t i = 0, count = batch->count; i < count; i += LANES) {
        Floats steps = steps_of(&stride, earlier, i), z = steps * drift.log_factor;
        Floats growth = fused(z, fused(z, splat(1.0F / 6), splat(0.5F)), splat(1));
        Ints is_far = magnitude(z) > 0.02F;
        if (lanes_negative((Floats)is_far)) {
            Floats power = z * (float)M_LOG2E;
            precise_powers(&power, 1);
            growth = choose(is_far, (power - 1) / z, growth);
        }
        store(changes + i, fused(load(w + i), splat(drift.slope), splat(drift.shift)) * steps * growth);
    }
}

static void start_drift(const DriftArrays *shared, const Batch *batch, const Stride *shared_stride) {
    const DriftArrays drift = *shared;
    const Stride stride = *shared_stride;
    const float *earlier = batch->earlier, *w = batch->w;
    for (size_t i = 0, count = batch->count; i < count; i += LANES) {
        Floats steps = steps_of(&stride, earlier, i);
        Floats middle = fused((steps - 1) * (drift.dt / 2), load(drift.slopes + i), load(w + i));
        store(drift.steps + i, steps);
        store(drift.middles + i, lesser(splat(drift.high), greater(splat(drift.low), middle)));
    }
}

static bool finish_drift(const DriftArrays *shared, const Batch *batch, float *changes) {
    const DriftArrays drift = *shared;
    const float *weights = batch->w;
    Ints any = {0};
    for (size_t i = 0, count = batch->count; i < count; i += LANES) {
        Floats w = load(weights + i), slope = load(drift.slopes + i), middle_slope = load(changes + i);
        Ints rough = (magnitude(middle_slope - slope) > magnitude(slope) * SLOPE_TOLERANCE) |
                     (magnitude(load(drift.middles + i) - w) > magnitude(w) * MOVE_TOLERANCE);
        store(changes + i, (Floats)((Ints)(middle_slope * (load(drift.steps + i) * drift.dt)) | rough));
        any |= rough;
    }
    return lanes_negative((Floats)any);
}

#define REPLAY_KERNELS                                                                                       \
    {                                                                                                        \
        widen_targets, gather_cells, pick_synapses, put_synapses_back, fade_trace, raise_weights, sum_terms, \
            add_changes, largest_weight, drift_linearly, start_drift, finish_drift                           \
    }
