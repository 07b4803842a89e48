/* What synapses of any shape do to V in a step. */
#pragma once

#include "kernels/loops/eif.h"

/* The functions on a stride of cells store nothing unless they `commit`. */

/* What a channel holds for vector `k` of a stride, in its own unit. */
INLINE Floats take_stored(const Feed *feed, bool counted, size_t k, bool commit, Floats *count_pair) {
    float *at = feed->stored + k * LANES;
    if (counted && k % 2 == 0)
        load_count_pair(feed->counts + k * LANES, count_pair);
    if (!counted)
        prefetch_cells(feed->stored, k);
    Floats value = counted ? fused(load(at), feed->factor, count_pair[k % 2]) : load(at);
    if (commit)
        store(at, counted ? value : value * feed->factor);
    return value;
}

/* Hides the addresses, or the compiler would work out those of every branch ahead, and spill them. */
INLINE Feed hidden_feed(const Channel *channel, bool counted, float weight, size_t cell) {
    Feed feed = feed_at(channel, counted, weight, cell);
    OPTIMISER_BARRIER(feed.stored);
    if (counted)
        OPTIMISER_BARRIER(feed.counts);
    return feed;
}

/* An exponential or a kick, in one pass so that nothing leaves the registers. */
INLINE void take_simple(const Receptor *receptor, bool counted, bool conducts, float weight, const float *v,
                        size_t cell, bool commit, Floats *change) {
    const Feed feed = hidden_feed(receptor->channel, counted, weight, cell);
    const Floats reversal = splat(receptor->filters->reversal);
    Floats pair[2] = {0};
    OPTIMISER_BARRIER(v);
    EACH_WAY (k, MAX_WAYS) {
        Floats level = take_stored(&feed, counted, k, commit, pair);
        change[k] =
            fused(conducts ? level * (reversal - load(v + k * LANES)) : level, feed.weight, change[k]);
    }
}

/* Adds to `change` what a channel does to V in a step, where the channel is the rise of one filter. */
INLINE void take_chained(const Receptor *receptor, bool counted, bool conducts, const float *v, size_t cell,
                         bool commit, Floats *change) {
    const Filter *filter = receptor->filters;
    const Feed feed = hidden_feed(receptor->channel, counted, filter->rise_to_v, cell);
    const Floats reversal = splat(filter->reversal),
                 to_level = splat(filter->rise_to_level * receptor->channel->unit),
                 level_decay = splat(filter->level_decay), level_to_v = splat(filter->level_to_v);
    float *levels = filter->level + cell;
    Floats pair[2] = {0};
    OPTIMISER_BARRIER(v);
    OPTIMISER_BARRIER(levels);
    EACH_WAY (k, MAX_WAYS) {
        Floats rise = take_stored(&feed, counted, k, commit, pair), level = load(levels + k * LANES);
        if (commit)
            store(levels + k * LANES, fused(rise, to_level, level * level_decay));
        change[k] = conducts ? fused(fused(rise, feed.weight, level * level_to_v),
                                     reversal - load(v + k * LANES), change[k])
                             : fused(rise, feed.weight, fused(level, level_to_v, change[k]));
    }
}

/* `early` weight joins after the step, and other weight before it. */
INLINE void take_filter(const Filter *filter, const Floats *arrived, float unit, bool early, const float *v,
                        size_t cell, bool commit, Floats *change) {
    const Floats before = splat(early ? 0 : unit * filter->gain),
                 after = splat(early ? unit * filter->gain : 0);
    float *levels = filter->level + cell, *rises = filter->rise ? filter->rise + cell : NULL;
    const Filter own = *filter;
    for (size_t k = 0; k < MAX_WAYS; k++) {
        Floats level = load(levels + k * LANES), effect, next;
        if (rises) {
            Floats rise = fused(arrived[k], before, load(rises + k * LANES));
            effect = fused(rise, splat(own.rise_to_v), level * own.level_to_v);
            next = fused(rise, splat(own.rise_to_level), level * own.level_decay);
            if (commit)
                store(rises + k * LANES, fused(arrived[k], after, rise * own.rise_decay));
        } else {
            level = fused(arrived[k], before, level);
            effect = level * own.level_to_v;
            next = fused(arrived[k], after, level * own.level_decay);
        }
        if (commit)
            store(levels + k * LANES, next);
        change[k] += own.conducts ? effect * (own.reversal - load(v + k * LANES)) : effect;
    }
}

INLINE bool is_simple(const Receptor *receptor) {
    return receptor->is_level || receptor->is_rise || !receptor->filter_count;
}

INLINE void take_filtered(const Receptor *receptor, const float *v, size_t cell, bool commit, float kick,
                          Floats *change) {
    const Channel *channel = receptor->channel;
    const Feed feed = hidden_feed(channel, channel->counts, kick, cell);
    /* Copies, so that indexing them in a loop does not force `change` into memory. */
    Floats arrived[MAX_WAYS], filtered[MAX_WAYS], pair[2] = {0};
    EACH_WAY (k, MAX_WAYS) {
        arrived[k] = take_stored(&feed, channel->counts, k, commit, pair);
        filtered[k] = fused(arrived[k], feed.weight, change[k]);
    }
    for (int f = 0; f < receptor->filter_count; f++)
        take_filter(&receptor->filters[f], arrived, channel->unit, receptor->has_kick, v, cell, commit,
                    filtered);
    EACH_WAY (k, MAX_WAYS)
        change[k] = filtered[k];
}

INLINE void take_receptor(const Receptor *receptor, bool plain, const float *v, size_t cell, bool commit,
                          float kick_scale, Floats *change) {
    bool counted = receptor->channel->counts, conducts = receptor->filters->conducts;
    float weight = receptor->is_level ? receptor->filters->level_to_v : receptor->kick * kick_scale;
    if (!plain && !is_simple(receptor))
        take_filtered(receptor, v, cell, commit, weight, change);
    else if (receptor->is_rise && counted && conducts)
        take_chained(receptor, true, true, v, cell, commit, change);
    else if (receptor->is_rise && counted)
        take_chained(receptor, true, false, v, cell, commit, change);
    else if (receptor->is_rise && conducts)
        take_chained(receptor, false, true, v, cell, commit, change);
    else if (receptor->is_rise)
        take_chained(receptor, false, false, v, cell, commit, change);
    else if (counted && conducts)
        take_simple(receptor, true, true, weight, v, cell, commit, change);
    else if (counted)
        take_simple(receptor, true, false, weight, v, cell, commit, change);
    else if (conducts)
        take_simple(receptor, false, true, weight, v, cell, commit, change);
    else
        take_simple(receptor, false, false, weight, v, cell, commit, change);
}

/* For cells that may differ. `kicks` may be `change`. */
INLINE void take_scaled_receptors(const Receptor *receptors, int count, const float *v, size_t cell,
                                  Floats *change, Floats *kicks) {
    for (const Receptor *receptor = receptors; receptor < receptors + count; receptor++) {
        if (receptor->has_kick && receptor->channel->counts)
            take_simple(receptor, true, false, receptor->kick, v, cell, !receptor->filter_count, kicks);
        else if (receptor->has_kick)
            take_simple(receptor, false, false, receptor->kick, v, cell, !receptor->filter_count, kicks);
        if (!receptor->filter_count)
            continue;
        Floats effect[MAX_WAYS] = {0};
        const float *scales = receptor->scales;
        take_receptor(receptor, false, v, cell, true, 0, effect);
        if (scales)
            EACH_WAY (k, MAX_WAYS)
                change[k] = fused(effect[k], load(scales + cell + k * LANES), change[k]);
        else
            EACH_WAY (k, MAX_WAYS)
                change[k] += effect[k];
    }
}

/* After an update, whose channels have decayed only in part. */
INLINE void carry_on(const Receptor *receptors, int count) {
    for (int r = 0; r < count; r++)
        receptors[r].channel->carry = receptors[r].channel->decay;
}

static void preview_receptor(const float *v, const Receptor *receptor, size_t first, size_t end, float scale,
                             float kick_scale, float *out) {
    for (size_t i = first; i < end; i += STRIDE) {
        Floats change[MAX_WAYS] = {0};
        take_receptor(receptor, false, v + i, i, false, kick_scale / scale, change);
        EACH_WAY (k, MAX_WAYS)
            store(out + i + k * LANES, change[k] * scale);
    }
}
