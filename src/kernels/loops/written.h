/* The update of cells that are written as equations: their synapses by the built-in loops, and all else by
 * their program. */
#pragma once

#include "kernels/loops/program.h"
#include "kernels/loops/receptors.h"

_Static_assert(WRITTEN_BLOCK % TILE == 0, "a tile must not pass the end of a block");

INLINE void take_onto(const Onto *onto, bool counted, size_t first, size_t end) {
    for (int t = 0; t < onto->count; t++) {
        const struct OntoTarget target = onto->targets[t];
        const bool is_last = t + 1 == onto->count;
        for (size_t cell = first; cell < end; cell += STRIDE) {
            const Feed feed = hidden_feed(onto->channel, counted, target.gain, cell);
            Floats pair[2] = {0};
            EACH_WAY (k, MAX_WAYS) {
                const size_t at = cell + k * LANES;
                const Floats old = load(target.values + at),
                             sum = fused(take_stored(&feed, counted, k, is_last, pair), feed.weight, old);
                store(target.values + at,
                      target.unless ? choose(load(target.unless + at) != 0, old, sum) : sum);
            }
        }
    }
}

/* The usual case of take_onto: counted spikes, with nothing carried over, onto one variable that never rests.
 */
INLINE bool takes_counts_alone(const Onto *onto) {
    return onto->channel->counts && onto->channel->carry == 0 && onto->count == 1 && !onto->targets->unless;
}

INLINE void take_counts(const Onto *onto, size_t first, size_t end) {
    const Feed feed = feed_at(onto->channel, true, onto->targets->gain, 0);
    float *values = onto->targets->values;
    for (size_t cell = first; cell < end; cell += STRIDE) {
        Floats pair[2];
        EACH_WAY (k, MAX_WAYS) {
            const size_t at = cell + k * LANES;
            if (k % 2 == 0)
                load_count_pair(feed.counts + at, pair);
            store(values + at, fused(pair[k % 2], feed.weight, load(values + at)));
        }
    }
}

INLINE void take_inflow(const WrittenCells *cells, size_t cell) {
    Floats change[MAX_WAYS], kicks[MAX_WAYS] = {0};
    EACH_WAY (k, MAX_WAYS)
        change[k] = splat(cells->dt * cells->injected_to_all);
    if (cells->injected)
        EACH_WAY (k, MAX_WAYS)
            change[k] = fused(load(cells->injected + cell + k * LANES), splat(cells->dt), change[k]);
    take_scaled_receptors(cells->receptors, cells->receptor_count, cells->v + cell, cell, change, kicks);
    EACH_WAY (k, MAX_WAYS)
        store(cells->inflow + cell % WRITTEN_BLOCK + k * LANES, change[k]);
    if (cells->kicks)
        EACH_WAY (k, MAX_WAYS)
            store(cells->kicks + cell % WRITTEN_BLOCK + k * LANES, kicks[k]);
}

/* Few strides have a spike, and only those are looked at again. */
INLINE void reset_fired(const WrittenCells *cells, const uint32_t *fired, const uint32_t *end) {
    while (fired < end) {
        const size_t first = *fired / STRIDE * (size_t)STRIDE;
        EACH_WAY (k, MAX_WAYS)
            store(cells->is_quiet + k * LANES, splat(1));
        for (; fired < end && *fired < first + STRIDE; fired++)
            cells->is_quiet[*fired - first] = 0;
        run_span(&cells->reset, first, first + STRIDE, NULL);
    }
}

static size_t advance_written(const WrittenCells *given, uint32_t *fired) {
    const WrittenCells copy = *given; /* which no store can change */
    const bool is_inflow_even = !copy.receptor_count && !copy.injected;
    uint32_t *listed = fired;
    for (size_t first = 0; first < copy.count; first += WRITTEN_BLOCK) {
        const size_t end = LESSER(first + WRITTEN_BLOCK, copy.count);
        for (const Onto *onto = copy.ontos; onto < copy.ontos + copy.onto_count; onto++) {
            if (takes_counts_alone(onto))
                take_counts(onto, first, end);
            else if (onto->channel->counts)
                take_onto(onto, true, first, end);
            else
                take_onto(onto, false, first, end);
        }
        /* What is the same for all cells stays in its work space from the first block. */
        for (size_t cell = first; copy.inflow && !(is_inflow_even && first) && cell < end; cell += STRIDE)
            take_inflow(&copy, cell);
        const uint32_t *new_spikes = listed;
        listed = run_span(&given->step, first, end, listed);
        listed = fired + count_real(fired, listed, copy.count);
        reset_fired(given, new_spikes, listed);
    }
    carry_on(copy.receptors, copy.receptor_count);
    for (int i = 0; i < copy.onto_count; i++)
        copy.ontos[i].channel->carry = 0;
    return (size_t)(listed - fired);
}
