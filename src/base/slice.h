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

/* How many of some ascending cells lie below one. `cells` is NULL for those from 0 up. */
static inline uint32_t cells_below(const uint32_t *cells, uint32_t count, uint32_t cell) {
    uint32_t low = 0, high = count;
    while (cells && low < high) {
        const uint32_t middle = low + (high - low) / 2;
        *(cells[middle] < cell ? &low : &high) = middle + (cells[middle] < cell);
    }
    return cells ? low : cell;
}

/* The places among those cells of the ones that lie in a slice. */
static inline Slice slice_among(const uint32_t *cells, uint32_t count, Slice slice) {
    const uint32_t first = cells_below(cells, count, slice.first);
    return (Slice){first, cells_below(cells, count, slice.first + slice.count) - first};
}

static inline uint64_t round_up(uint64_t value, uint64_t multiple) {
    return (value + multiple - 1) / multiple * multiple;
}
