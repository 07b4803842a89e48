/* A few uniform numbers in ascending order. */
#pragma once

#include "kernels/loops/random.h"

/* Each number's place is the count of those below it, which vectors find faster than a sort would. The low
 * bits tell equal numbers apart. */
static void draw_sorted(const uint64_t *key, const uint64_t *stream, size_t count, int32_t *sorted) {
    enum { IN_BLOCK = 8 };
    union {
        int32_t each[MAX_SORTED];
        Ints vectors[MAX_SORTED / LANES];
    } numbers, places = {0};
    EACH_WAY (block, MAX_SORTED / IN_BLOCK) {
        const philox4x64_ctr_t words =
            random_block((RandomKey){{key[0], key[1]}}, (philox4x64_ctr_t){{block, stream[0], stream[1]}});
        EACH_WAY (i, IN_BLOCK)
            numbers.each[IN_BLOCK * block + i] =
                (int32_t)(words.v[i / 2] >> (i % 2 * 32) & (INT32_MAX - MAX_SORTED + 1)) |
                (int32_t)(IN_BLOCK * block + i);
    }
    for (size_t i = 0; i < count; i++)
        EACH_WAY (k, MAX_SORTED / LANES)
            places.vectors[k] -= numbers.vectors[k] > numbers.each[i];
    for (size_t i = 0; i < count; i++)
        sorted[places.each[i]] = numbers.each[i];
}
