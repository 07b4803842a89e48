/* An all-gather through memory that the ranks of one node share. A rank can work between posting its words
 * and collecting everyone's, and the last to arrive spends a few cache misses on it. */
#pragma once

#include "sim/team.h"

typedef struct {
    const Team *team;
    char *memory; /* NULL if the ranks share none */
    size_t note_bytes;
    uint32_t round;
} Board;

/* Collective. The board gets memory on all ranks or on none. */
void board_create(Board *board, const Team *team, size_t most_words);
void board_free(Board *board);

/* Collective, as a pair, with the same `count` everywhere. `all` gets each rank's words in turn. */
void board_post(Board *board, const uint32_t *words, size_t count);
void board_collect(const Board *board, uint32_t *all, size_t count);
