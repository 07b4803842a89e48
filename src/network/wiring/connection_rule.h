/* The interface of a way to connect cells. A new one is one file with a ConnectionRule, and a row in
 * wiring.c.
 *
 * Who connects to whom must follow from the seed and the global ids alone, so that every rank can draw its
 * own part. A rule knows only the cells at the projection's two ends, which may be subsets, and numbers those
 * from 0. */
#pragma once

#include "base/random.h"
#include "base/slice.h"
#include "kernels/kernels.h"
#include "model/features.h"
#include "model/space/pairs.h"

#define NO_ITEM UINT32_MAX

enum { PRES, POSTS };

typedef struct {
    uint32_t count;
    const uint32_t *cells; /* their ids in the group; NULL for all of it */
} WiringEnd;

typedef struct {
    const struct ConnectionRule *rule;
    void *own; /* the rule's data */
    const Model *model;
    const ProjectionSpec *spec;
    const Kernels *kernels;
    RandomKey connection_key, weight_key;
    uint32_t pre_count, post_count; /* of the whole groups */
    WiringEnd ends[2];
    double p;                    /* between two cells of the ends */
    const struct Spread *spread; /* or NULL */
    PairTable weights;           /* of their expression */
    uint32_t most_repeated;      /* how many more synapses than cells a part of a row may have */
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

static inline uint32_t end_cell(const WiringEnd *end, uint32_t place) {
    return end->cells ? end->cells[place] : place;
}

/* NO_ITEM if the end lacks that cell of its group. */
static inline uint32_t end_place(const WiringEnd *end, uint32_t cell) {
    const uint32_t place = cells_below(end->cells, end->count, cell);
    return place < end->count && end_cell(end, place) == cell ? place : NO_ITEM;
}

/* The cell at the other end that one at this end must not connect to, or NO_ITEM. */
static inline uint32_t wiring_skipped(const Wiring *wiring, int end, uint32_t place) {
    return skips_self(wiring->spec) ? end_place(&wiring->ends[!end], end_cell(&wiring->ends[end], place))
                                    : NO_ITEM;
}

/* A count with this mean that is at most binomial never passes this. */
static inline double never_passed(double expected) {
    return expected + 12 * sqrt(expected) + 100;
}

/* The `max_synapses` of a rule that gives every part of the population the same density. */
static inline double max_synapses_if_even(const Wiring *wiring, Slice posts) {
    return never_passed(wiring->p * wiring->ends[PRES].count * posts.count) + posts.count +
           wiring->most_repeated;
}

/* A fixed in-degree is drawn for one band of rows at a time, at 8 bytes a synapse. Each band draws a little
 * more than it keeps, so there are few. */
enum { IN_DEGREE_BANDS = 16 };
