/* The interface of a way to connect cells. A new one is one file with a ConnectionRule, and a row in
 * wiring.c.
 *
 * Who connects to whom must follow from the seed and the global ids alone, so that every rank can draw its
 * own part. */
#pragma once

#include "base/random.h"
#include "base/slice.h"
#include "kernels/kernels.h"
#include "model/features.h"

typedef struct {
    const struct ConnectionRule *rule;
    void *own; /* the rule's data */
    const Model *model;
    const ProjectionSpec *spec;
    const Kernels *kernels;
    RandomKey connection_key, weight_key;
    uint32_t pre_count, post_count;
    uint32_t most_repeated; /* how many more synapses than cells a part of a row may have */
} Wiring;

typedef struct ConnectionRule {
    Features supports; /* of wiring_features */
    /* A number of synapses onto the slice that is never passed. Arrays are sized by it, and room that is
     * never touched costs nothing. */
    double (*max_synapses)(const Wiring *wiring, Slice posts);
    /* Lists the cells of the slice that `pre` connects to, ascending and counted from the slice's first.
     * A cell may come more than once. `targets` has the room that wiring_room gives. */
    size_t (*targets)(const Wiring *wiring, uint32_t pre, Slice posts, uint32_t *targets);
    /* Sets bit k of words[w] if `pre` connects to cell 64 w + k of the slice. A rule that has this is only
     * used for dense wiring. */
    void (*bits)(const Wiring *wiring, uint32_t pre, Slice posts, uint64_t *words);
    /* `create`, `sources` and `rest` may be NULL. `sources` lists a column, for a rule that draws columns and
     * not rows. */
    void (*create)(Wiring *wiring, Pool *pool);
    size_t (*sources)(const Wiring *wiring, uint32_t post, uint32_t *sources);
    /* Frees what it keeps for the sake of speed. It may be asked for rows again afterwards. */
    void (*rest)(const Wiring *wiring);
} ConnectionRule;

/* The `max_synapses` of a rule that gives every part of the population the same density: twelve standard
 * deviations above the mean, and one more row. */
static inline double max_synapses_if_even(const Wiring *wiring, Slice posts) {
    double expected = wiring->spec->p * wiring->pre_count * posts.count;
    return expected + 12 * sqrt(expected) + (double)posts.count + wiring->most_repeated;
}

/* A fixed in-degree is drawn for one band of rows at a time, at 8 bytes a synapse. Each band draws a little
 * more than it keeps, so there are few. */
enum { IN_DEGREE_BANDS = 16 };
