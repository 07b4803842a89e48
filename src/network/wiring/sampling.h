/* Choosing a fixed number of items at random, so that any range of them can be had without the rest.
 *
 * The number is first shared between the two halves of the items, then between the halves of those, and so
 * on, each time from a random stream that belongs to that range. Only the ranges that are asked for are
 * followed down. */
#pragma once

#include "network/wiring/connection_rule.h"

typedef struct {
    RandomKey key;
    uint64_t owner; /* the cell that chooses */
    uint32_t items;
    uint32_t skipped; /* an item that is never chosen, or NO_ITEM */
    bool repeats;
} Choice;

/* Lists those of the `count` chosen items that lie in `range`, ascending and counted from its first. Returns
 * how many. */
size_t sampling_choose(const Choice *choice, uint64_t count, Slice range, uint32_t *chosen);

/* Shares `total` places out among the choice's items, each of which has `places`. Sets every item's count. */
void sampling_share(const Choice *choice, uint64_t total, uint64_t places, uint32_t *counts);
