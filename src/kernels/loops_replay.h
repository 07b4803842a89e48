/* A rule's formulas, over a batch of synapses. */
#pragma once

#include "kernels/loops_drift.h"

enum { WAYS = 4, SPAN = WAYS * LANES };

typedef Floats Operand[WAYS];

INLINE void fade_trace(const FadingTraces *trace, const Batch *batch, size_t i, size_t ways, Floats *out) {
    Floats ages[WAYS], values[WAYS];
    EACH_WAY (k, ways)
        values[k] = (ages[k] = load(batch->times + i + k * LANES) -
                               by_row(trace->time, batch->ends + i + k * LANES)) *
                    trace->log2_decay;
    precise_powers(values, ways);
    EACH_WAY (k, ways) {
        const SynapseEnds *ends = batch->ends + i + k * LANES;
        out[k] = choose(ages[k] > 0,
                        choose(ages[k] < trace->life, values[k] * by_row(trace->after, ends), splat(0)),
                        by_row(trace->before, ends));
    }
}

INLINE void raise_weights(const RoundedPower *power, const Floats *w, size_t ways, Floats *out) {
    Floats bases[WAYS], values[WAYS];
    EACH_WAY (k, ways)
        values[k] = magnitude(
            bases[k] = greater(splat(power->lowest), fused(w[k], splat(power->slope), splat(power->shift))));
    logarithms(values, ways);
    EACH_WAY (k, ways)
        values[k] *= power->exponent;
    precise_powers(values, ways);
    EACH_WAY (k, ways)
        out[k] = choose(bases[k] == 0, splat(power->at_zero),
                        (Floats)((Words)values[k] | ((Words)bases[k] & power->sign)));
}

/* For so many vectors of synapses from `i` on. */
INLINE void evaluate_span(const ArrayFormula *formula, const Batch *batch, size_t i, size_t ways,
                          Floats *sums) {
    Operand operands[FIRST_POWER + MAX_POWERS + 2 * MAX_TERMS], *operand = operands;
    EACH_WAY (k, ways) {
        operands[FACTOR_W][k] = load(batch->w + i + k * LANES);
        sums[k] = splat(0);
    }
    for (int p = 0; p < formula->power_count; p++)
        raise_weights(&formula->powers[p], operands[FACTOR_W], ways, *++operand);
    for (const FadingTraces *trace = formula->pre; trace < formula->pre + formula->pre_count; trace++) {
        operand++;
        if (formula->fades)
            fade_trace(trace, batch, i, ways, *operand);
        else
            EACH_WAY (k, ways)
                (*operand)[k] = by_row(trace->before, batch->ends + i + k * LANES);
    }
    for (size_t p = 0; p < (size_t)formula->post_count; p++) {
        operand++;
        for (size_t k = 0; k < ways; k++)
            (*operand)[k] = by_cell(formula->post + p * formula->post_stride, batch->ends + i + k * LANES);
    }
    for (const ArrayTerm *term = formula->terms; term < formula->terms + formula->term_count; term++) {
        Floats products[WAYS];
        EACH_WAY (k, ways)
            products[k] = splat(term->coefficient);
        for (size_t factor = 0; factor < term->count; factor++)
            EACH_WAY (k, ways)
                products[k] *= operands[term->operands[factor]][k];
        EACH_WAY (k, ways)
            sums[k] += products[k];
    }
}

static void evaluate_formula(const ArrayFormula *formula, const float *w, size_t count, float *out) {
    for (size_t i = 0; i < count; i += SPAN) {
        Floats values[WAYS];
        evaluate_span(formula, &(Batch){.w = (float *)w}, i, WAYS, values);
        EACH_WAY (k, WAYS)
            store(out + i + k * LANES, values[k]);
    }
}

INLINE void add_change(const ArrayFormula *formula, const Batch *batch, size_t i, Floats change) {
    const Floats w = load(batch->w + i), low = splat(formula->low), high = splat(formula->high);
    if (batch->residuals)
        change += load(batch->residuals + i);
    Floats sum = w + change;
    store(batch->w + i, lesser(high, greater(low, sum)));
    if (!batch->residuals)
        return;
    Floats residual = change - (sum - w);
    store(batch->residuals + i,
          choose((sum - high + residual < 0) & (sum - low + residual > 0), residual, splat(0)));
}

static void add_changes(const ArrayFormula *formula, const Batch *batch, const float *changes) {
    for (size_t i = 0; i < batch->count; i += LANES)
        add_change(formula, batch, i, load(changes + i));
}

INLINE void apply_span(const ArrayFormula *formula, const Batch *batch, size_t i, size_t ways) {
    Floats changes[WAYS];
    evaluate_span(formula, batch, i, ways, changes);
    EACH_WAY (k, ways)
        add_change(formula, batch, i + k * LANES, changes[k]);
}

static void apply_formula(const ArrayFormula *formula, const Batch *shared) {
    const Batch batch = *shared;
    size_t i = 0;
    for (; i + (size_t)(WAYS - 1) * LANES < batch.count; i += SPAN)
        apply_span(formula, &batch, i, WAYS);
    for (; i < batch.count; i += LANES)
        apply_span(formula, &batch, i, 1);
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
            evaluate_formula, apply_formula, add_changes, largest_weight, drift_linearly, start_drift,       \
            finish_drift                                                                                     \
    }
