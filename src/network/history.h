/* A group's spikes in its last steps, for as long as some delay may still need them. */
#pragma once

#include "network/spikes.h"
#include "network/state.h"

typedef struct {
    Spikes *steps;
    int64_t mask;
    int64_t depth; /* how many steps a checkpoint must hold */
    uint32_t cells;
    uint8_t *bits; /* the last `depth` steps as a checkpoint holds them, with a bit for each cell */
} History;

/* `span` is how many steps, with the present one, must be there at once. */
void history_create(History *history, Pool *pool, uint32_t cells, int64_t depth, int64_t span);
void history_free(History *history);

/* Steps before the first are empty. */
static inline Spikes *history_at(const History *history, int64_t step) {
    return &history->steps[step & history->mask];
}

static inline size_t history_checkpoint_bytes(uint32_t cells, int64_t depth) {
    return (size_t)depth * ((cells + 7) / 8);
}

/* For a population, whose cells fire at most once in a step. */
void history_list_state(History *history, Pool *pool, int64_t step, State *state, const char *owner);
void history_restored(History *history, int64_t step);
