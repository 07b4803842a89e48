/* Random bits for dense wiring, with a stream of base/random.h in each 64-bit lane. */
#pragma once

#include "base/random.h"
#include "kernels/vectors.h"

enum { STREAMS = LANES / 2, DIGITS_PER_BLOCK = 4 };
enum { FIRST_BLOCKS = 2 }; /* nearly every word needs these, and one in five more */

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

/* Uniform numbers, one for each bit of some words, that are being compared with a threshold, a binary digit
 * at a time. */
typedef struct {
    uint64_t key[2], row, digits;
    size_t count;
    uint64_t *word, *undecided;
} BitComparison;

/* Sets the bits of `below` whose numbers these blocks show to be under the threshold. */
INLINE void compare_digits(BitComparison *comparison, uint64_t first_block, size_t ways, uint64_t *below) {
    const Longs zero = {0};
    for (size_t i = 0; i < comparison->count; i += STREAMS) {
        Longs blocks[FIRST_BLOCKS][4], undecided, lower = zero;
        EACH_WAY (k, ways) {
            blocks[k][0] = zero + (first_block + k);
            blocks[k][1] = zero + comparison->row;
            memcpy(&blocks[k][2], comparison->word + i, sizeof(Longs));
            blocks[k][3] = zero;
        }
        scramble(comparison->key, blocks, ways);
        memcpy(&undecided, comparison->undecided + i, sizeof undecided);
        EACH_WAY (digit, DIGITS_PER_BLOCK * ways) {
            Longs decided = undecided & blocks[digit / DIGITS_PER_BLOCK][digit % DIGITS_PER_BLOCK];
            lower |= decided & -(comparison->digits << digit >> 63);
            undecided ^= decided;
        }
        memcpy(comparison->undecided + i, &undecided, sizeof undecided);
        memcpy(below + i, &lower, sizeof lower);
    }
    comparison->digits <<= DIGITS_PER_BLOCK * ways;
}

/* Returns how many words are left. */
INLINE size_t drop_decided(BitComparison *comparison) {
    size_t kept = 0;
    for (size_t i = 0; i < comparison->count; i++) {
        uint64_t undecided = comparison->undecided[i];
        comparison->word[kept] = comparison->word[i];
        comparison->undecided[kept] = undecided;
        kept += undecided != 0;
    }
    return comparison->count = kept;
}

static void draw_bits(const uint64_t *key, uint64_t threshold, uint64_t row, uint64_t first_word,
                      size_t count, uint64_t *words) {
    uint64_t word[MAX_DRAWN_WORDS], undecided[MAX_DRAWN_WORDS], below[MAX_DRAWN_WORDS];
    for (size_t i = 0; i < count; i += STREAMS) {
        EACH_WAY (lane, STREAMS) {
            word[i + lane] = first_word + i + lane;
            undecided[i + lane] = UINT64_MAX;
        }
    }
    BitComparison comparison = {{key[0], key[1]}, row, threshold, count, word, undecided};
    compare_digits(&comparison, 0, FIRST_BLOCKS, words);
    for (uint64_t block = FIRST_BLOCKS; comparison.digits && drop_decided(&comparison); block++) {
        compare_digits(&comparison, block, 1, below);
        for (size_t i = 0; i < comparison.count; i++)
            words[word[i] - first_word] |= below[i];
    }
}
