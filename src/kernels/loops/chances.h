/* Compares the first 16 bits of a uniform number for each cell with that cell's probability. */
#pragma once

#include "kernels/loops/poisson.h"

static size_t pick_by_chance(uint64_t key, uint64_t row, uint32_t first_cell, uint32_t count,
                             const float *chances, float scale, float *places, float *uppers) {
    enum { ROOM = MAX_PICKED + 8 * DRIVE_CHUNK };
    int16_t halves[ROOM];
    const size_t skipped = first_cell % DRIVE_CHUNK;
    draw_chunks(key, row, first_cell / DRIVE_CHUNK, (skipped + count + DRIVE_CHUNK - 1) / DRIVE_CHUNK,
                halves);
    Floats lanes;
    EACH_WAY (lane, LANES)
        lanes[lane] = (float)lane;
    size_t picked = 0;
    for (size_t i = 0; i < count; i += LANES) {
        const Floats upper =
            __builtin_convertvector((Ints)load_targets((const uint16_t *)halves + skipped + i), Floats) *
            0x1p-16F;
        /* A chance that is NaN in float32 may be a number in float64. */
        unsigned chosen = ~lanes_at_least(upper, fused(load(chances + i), splat(scale), splat(0x1p-17F)));
        chosen &= (1U << LESSER(count - i, LANES)) - 1;
        store(places + picked, packed(chosen, lanes + (float)i));
        store(uppers + picked, packed(chosen, upper));
        picked += (size_t)__builtin_popcount(chosen);
    }
    return picked;
}
