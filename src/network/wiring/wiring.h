/* Who connects to whom, and with what initial weight. */
#pragma once

#include "network/wiring/connection_rule.h"

/* The first rule that supports the projection, or NULL. */
const ConnectionRule *connection_rule_for(const ProjectionSpec *spec);
/* Call wiring_rest before freeing the pool. */
Wiring wiring_create(Pool *pool, const Model *model, const ProjectionSpec *spec, const Kernels *kernels);

static inline void wiring_rest(const Wiring *wiring) {
    if (wiring->rule && wiring->rule->rest)
        wiring->rule->rest(wiring);
}

/* The most synapses that a row has onto so many cells. */
static inline size_t wiring_room(const Wiring *wiring, uint32_t cells) {
    return (size_t)cells + wiring->most_repeated;
}

static inline double wiring_max_synapses(const Wiring *wiring, Slice posts) {
    return wiring->rule->max_synapses(
        wiring, slice_among(wiring->ends[POSTS].cells, wiring->ends[POSTS].count, posts));
}

static inline bool wiring_is_dense(const ProjectionSpec *spec) {
    const ConnectionRule *rule = connection_rule_for(spec);
    return rule && rule->bits && !has_subsets(spec);
}

/* Only for dense wiring. */
static inline void wiring_bits(const Wiring *wiring, uint32_t pre, Slice posts, uint64_t *words) {
    wiring->rule->bits(wiring, pre, posts, words);
}

/* As a rule's `targets` and `sources`, but cells go by their ids in the groups. */
size_t wiring_targets(const Wiring *wiring, uint32_t pre, Slice posts, uint32_t *targets);
size_t wiring_sources(const Wiring *wiring, uint32_t post, uint32_t *sources);
/* Fails if an expression for p is no probability for some pair with a target in this share. */
bool wiring_check(const Model *model, const ProjectionSpec *spec, Share share, Error *error);

/* What tells synapse `i` of a row from the others: its target's global id, and above that how many to the
 * same target came before. `previous` is that of synapse i - 1. */
static inline uint64_t synapse_id(uint32_t first_post, const uint32_t *targets, size_t i, uint64_t previous) {
    uint64_t repeats =
        -(uint64_t)(i && targets[i] == targets[i - 1]); /* a mask, as a branch would be mispredicted */
    return (((previous >> 32) + 1) << 32 & repeats) | (first_post + targets[i]);
}

/* The initial weights of a part of a row, whose `targets` are counted from `first_post`. */
void wiring_weights(const Wiring *wiring, uint32_t pre, uint32_t first_post, const uint32_t *targets,
                    size_t count, float *weights);
