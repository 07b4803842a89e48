/* A list of the arrays that a checkpoint must hold. Modules add theirs; the checkpoint code knows no more of
 * them than this. Each is a slice of a global array whose layout does not depend on the number of ranks. */
#pragma once

#include "base/element.h"
#include "base/pool.h"
#include "base/slice.h"

#include <stdlib.h>

typedef struct {
    const char *path;
    Element element;
    void *values;
    uint64_t total, first, count;
    bool replicated;                     /* every rank holds all of it */
    bool is_stream;                      /* of output, which a change to `record` can add */
    const struct Projection *projection; /* if set, `values` has an element for each of its synapses */
} StateArray;

typedef struct {
    Pool pool;
    VECTOR(StateArray) arrays;
    int format;           /* of the checkpoint that is to be read, or 0 for writing */
    bool has_new_streams; /* that the checkpoint may lack; on rank 0 */
    const bool *was_lazy; /* for each projection, if the arrays are those of format 1; and otherwise NULL */
} State;

static inline void state_add(State *state, const char *owner, const char *name, StateArray array) {
    array.path = pool_format(&state->pool, "/%s/%s", owner, name);
    PUSH(state->arrays, array);
}

static inline void state_free(State *state) {
    free(state->arrays.items);
    pool_free(&state->pool);
}

static inline StateArray replicated_array(Element element, void *values, uint64_t count) {
    return (StateArray){
        .element = element, .values = values, .total = count, .count = count, .replicated = true};
}

/* `width` elements for each cell of a group of `size`. */
static inline StateArray cell_array(Element element, void *values, Slice slice, uint32_t size,
                                    uint64_t width) {
    return (StateArray){.element = element,
                        .values = values,
                        .total = size * width,
                        .first = slice.first * width,
                        .count = slice.count * width};
}

/* An element for each of this rank's `count` synapses of a projection. */
static inline StateArray synapse_array(Element element, void *values, const struct Projection *projection,
                                       uint64_t count) {
    return (StateArray){.element = element, .values = values, .count = count, .projection = projection};
}
