/* Which cells of a group a rank owns. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int rank, ranks;
} Share;

typedef struct {
    uint32_t first, count;
} Slice;

static inline Slice slice_of(Share share, uint32_t total) {
    uint64_t first = (uint64_t)total * (uint64_t)share.rank / (uint64_t)share.ranks;
    uint64_t end = (uint64_t)total * ((uint64_t)share.rank + 1) / (uint64_t)share.ranks;
    return (Slice){(uint32_t)first, (uint32_t)(end - first)};
}

/* The rank whose slice has the cell. */
static inline int slice_owner(int ranks, uint32_t total, uint32_t cell) {
    return (int)((((uint64_t)cell + 1) * (uint64_t)ranks - 1) / total);
}

static inline bool slice_has(Slice slice, uint32_t cell) {
    return cell - slice.first < slice.count;
}

static inline uint64_t round_up(uint64_t value, uint64_t multiple) {
    return (value + multiple - 1) / multiple * multiple;
}
