/* The table of a module's variables. Adding a row to it is all that a module does to have an array allocated,
 * checkpointed, and counted in the memory plan. */
#pragma once

#include "network/state.h"

#include <math.h>

typedef enum {
    PER_CELL,    /* of this rank's slice of the population, or of a projection's target */
    PER_SOURCE,  /* for each presynaptic cell, on every rank */
    PER_SYNAPSE, /* of this rank, by position in the lists */
    ONCE
} Scope;

typedef struct Variable {
    const char *name; /* in a checkpoint; NULL for one that is not saved, since it can be worked out again */
    Scope scope;
    Element element;
    size_t width;   /* elements for each cell, source or synapse; 0 for 1 */
    size_t room;    /* elements to allocate, where the kernels need more than those and their padding */
    double initial; /* of a float32 or a float64 */
    void *values;   /* set beforehand only for a variable that lives in its module's struct */
    struct Variable *next;
} Variable;

typedef struct {
    Pool *pool;
    bool only_plans; /* nothing is allocated */
    Slice cells;
    uint32_t all_cells, sources;
    const struct Projection *projection;
    uint64_t synapses;
    Variable *first, *last;
} Variables;

/* Returns the values, which are NULL if the table only plans. */
void *variables_add(Variables *table, Variable variable);
void variables_list_state(const Variables *table, State *state, const char *owner);

/* Gives each saved variable the values of the one in `old` that has its name and its size. */
void variables_take_over(const Variables *table, const Variables *old);

typedef struct {
    double memory;     /* of this rank */
    double checkpoint; /* of all ranks */
} Footprint;

/* Adds the table's bytes. */
void variables_count_bytes(const Variables *table, Footprint *footprint);

/* A variable whose source has fallen silent would decay into denormals, which are very slow. The size and the
 * times at which it is made 0 fix the bits of a checkpoint. */
#define FLUSHED_BELOW 1e-20F
enum { FLUSH_STEPS = 512 };

static inline void flush_tiny(float *values, uint32_t count) {
    if (values)
        for (uint32_t i = 0; i < count; i++)
            values[i] = fabsf(values[i]) < FLUSHED_BELOW ? 0 : values[i];
}

#define EACH_VARIABLE(variable, table)                                                                       \
    for (const Variable *variable = (table)->first; variable; variable = variable->next)
