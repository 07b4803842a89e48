/* Random bits for dense wiring, with a stream of base/random.h in each 64-bit lane. */
#pragma once

#include "base/random.h"
#include "kernels/vectors.h"

enum { STREAMS = LANES / 2, DIGITS_PER_BLOCK = 4 };
enum { FIRST_BLOCKS = STREAMS < 8 ? 2 : 3 }; /* that nearly every vector of streams needs */

/* For instruction sets that multiply only the low halves of lanes. */
INLINE Longs multiply_by_halves(Longs (*times)(Longs, Longs), Longs a, uint64_t b, Longs *high) {
    const Longs b_low = b + (Longs){0}, b_high = (b >> 32) + (Longs){0}, a_high = a >> 32;
    Longs lowest = times(a, b_low);
    Longs first_cross = times(a_high, b_low) + (lowest >> 32);
    Longs second_cross = times(a, b_high) + (first_cross & UINT32_MAX);
    *high = times(a_high, b_high) + (first_cross >> 32) + (second_cross >> 32);
    return second_cross << 32 | (lowest & UINT32_MAX);
}

/* Each block of four counters becomes what random_block makes of it. Random123 has no vector form. */
INLINE void scramble(const uint64_t *key, Longs (*blocks)[4], size_t ways) {
    EACH_WAY (round, RANDOM_ROUNDS) {
        EACH_WAY (k, ways) {
            Longs *block = blocks[k], high[2];
            Longs low[2] = {multiply_wide(block[0], PHILOX_M4x64_0, &high[0]),
                            multiply_wide(block[2], PHILOX_M4x64_1, &high[1])};
            block[0] = high[1] ^ block[1] ^ (key[0] + round * PHILOX_W64_0);
            block[2] = high[0] ^ block[3] ^ (key[1] + round * PHILOX_W64_1);
            block[1] = low[1];
            block[3] = low[0];
        }
    }
}

/* Uniform numbers, one for each bit, that are being compared with a threshold, a binary digit at a time. */
typedef struct {
    Longs word, below, undecided;
    uint64_t row, digits;
} Comparison;

INLINE void compare_digits(const uint64_t *key, Comparison *comparison, uint64_t first_block, size_t ways) {
    const Longs zero = {0};
    Longs blocks[FIRST_BLOCKS][4];
    EACH_WAY (k, ways) {
        blocks[k][0] = zero + (first_block + k);
        blocks[k][1] = zero + comparison->row;
        blocks[k][2] = comparison->word;
        blocks[k][3] = zero;
    }
    scramble(key, blocks, ways);
    EACH_WAY (digit, DIGITS_PER_BLOCK * ways) {
        Longs decided = comparison->undecided & blocks[digit / DIGITS_PER_BLOCK][digit % DIGITS_PER_BLOCK];
        comparison->below |= decided & -(comparison->digits >> 63);
        comparison->undecided ^= decided;
        comparison->digits <<= 1;
    }
}

static void draw_bits(const uint64_t *shared_key, uint64_t threshold, uint64_t row, uint64_t first_word,
                      size_t count, uint64_t *words) {
    const uint64_t key[2] = {shared_key[0], shared_key[1]};
    Longs lanes;
    EACH_WAY (lane, STREAMS)
        lanes[lane] = lane;
    for (size_t i = 0; i < count; i += STREAMS) {
        Comparison comparison = {
            .word = lanes + (first_word + i), .undecided = ~(Longs){0}, .row = row, .digits = threshold};
        compare_digits(key, &comparison, 0, FIRST_BLOCKS);
        for (uint64_t block = FIRST_BLOCKS; comparison.digits && any_bit(comparison.undecided); block++)
            compare_digits(key, &comparison, block, 1);
        memcpy(words + i, &comparison.below, sizeof comparison.below);
    }
}
