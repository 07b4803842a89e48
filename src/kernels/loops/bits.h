/* Making bit rows, and counting spikes through them. */
#pragma once

#include "kernels/vectors.h"

static void pack_row(uint8_t *row, const uint64_t *words, size_t row_bytes) {
    for (size_t offset = 0; offset < row_bytes; offset += CHUNK_BYTES, words += 8) {
        EACH_WAY (part, CHUNK_BYTES / sizeof(Words)) {
            Words bytes = {0};
            EACH_WAY (bit, 8)
                bytes |= bytes_of_bits(words[bit] >> part * sizeof bytes) & 0x01010101U << bit;
            memcpy(row + offset + part * sizeof bytes, &bytes, sizeof bytes);
        }
    }
}

static uint32_t count_bits(const uint64_t *words, size_t count) {
    uint32_t bits = 0;
    for (size_t w = 0; w < count; w++)
        bits += (uint32_t)__builtin_popcountll(words[w]);
    return bits;
}

INLINE Words load_bits(const uint8_t *chunk, size_t part) {
    Words bits;
    memcpy(&bits, chunk + part * sizeof bits, sizeof bits);
    return bits;
}

/* Sums bits in four-bit counters, then spreads those over the byte counts. No sum carries out of its field,
 * so plain 32-bit adds will do. Three rows at a time first go through a full adder into two-bit sums. */
INLINE void count_chunk(uint8_t *counts, const uint8_t *const *rows, size_t row_count, size_t offset,
                        const uint8_t *const *prefetched, size_t prefetch_offset, bool adding) {
    enum { PARTS = CHUNK_BYTES / sizeof(Words) };
    Words nibbles[PARTS][4] = {0};
    size_t r = 0;
    for (; r + 3 <= row_count; r += 3) {
        EACH_WAY (k, 3)
            __builtin_prefetch(prefetched[r + k] + prefetch_offset);
        EACH_WAY (part, PARTS) {
            Words a = load_bits(rows[r] + offset, part), b = load_bits(rows[r + 1] + offset, part),
                  c = load_bits(rows[r + 2] + offset, part);
            Words ones = a ^ b ^ c, twos = (a & b) | (c & (a ^ b));
            Words pairs[2] = {(ones & 0x55555555U) | (twos << 1 & ~0x55555555U),
                              (ones >> 1 & 0x55555555U) | (twos & ~0x55555555U)};
            EACH_WAY (bit, 4)
                nibbles[part][bit] += pairs[bit % 2] >> (bit & 2) & 0x33333333U;
        }
    }
    for (; r < row_count; r++) {
        __builtin_prefetch(prefetched[r] + prefetch_offset);
        EACH_WAY (part, PARTS)
            EACH_WAY (bit, 4)
                nibbles[part][bit] += load_bits(rows[r] + offset, part) >> bit & 0x11111111U;
    }
    EACH_WAY (bit, 8) {
        EACH_WAY (part, PARTS) {
            uint8_t *at = counts + 8 * offset + CHUNK_BYTES * bit + part * sizeof(Words);
            Words sum = {0};
            if (adding)
                memcpy(&sum, at, sizeof sum);
            sum += nibbles[part][bit % 4] >> (bit & 4) & 0x0f0f0f0fU;
            memcpy(at, &sum, sizeof sum);
        }
    }
}

static void count_rows(uint8_t *counts, const uint8_t *const *rows, size_t row_count, size_t row_bytes) {
    size_t ahead = row_bytes < ROW_PREFETCH_BYTES ? row_bytes : ROW_PREFETCH_BYTES;
    size_t passes = (row_count + ROWS_PER_PASS - 1) / ROWS_PER_PASS;
    for (size_t first = 0; first < row_count; passes--) {
        size_t count = (row_count - first + passes - 1) / passes;
        /* Near the end of these rows, fetch the start of the next ones. */
        const uint8_t *const *next =
            rows + (first + 2 * count <= row_count ? first + count : row_count - count);
        for (size_t offset = 0; offset < row_bytes; offset += CHUNK_BYTES) {
            bool ending = offset + ahead >= row_bytes;
            const uint8_t *const *prefetched = ending ? next : rows + first;
            size_t prefetch_offset = offset + ahead - (ending ? row_bytes : 0);
            if (first)
                count_chunk(counts, rows + first, count, offset, prefetched, prefetch_offset, true);
            else
                count_chunk(counts, rows, count, offset, prefetched, prefetch_offset, false);
        }
        first += count;
    }
}
