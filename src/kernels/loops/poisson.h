/* A Poisson count for each cell and step, by comparing a random word with the cumulative distribution. The
 * upper half of the word nearly always decides, and so the lower half is drawn only where it does not. */
#pragma once

#include "kernels/loops/random.h"

typedef int16_t Shorts __attribute__((vector_size(4 * LANES)));

/* Philox4x32 in the low half of each lane, which multiplies twice as many bits a cycle as Philox4x64 does.
 * The upper halves hold rubbish. */
INLINE void scramble_halves(uint64_t key, Longs (*blocks)[4], size_t ways) {
    const Longs zero = {0};
    EACH_WAY (round, RANDOM_ROUNDS) {
        EACH_WAY (k, ways) {
            Longs *block = blocks[k];
            Longs first = multiply_halves(block[0], zero + PHILOX_M4x32_0),
                  second = multiply_halves(block[2], zero + PHILOX_M4x32_1);
            block[0] = second >> 32 ^ block[1] ^ (key + round * PHILOX_W32_0);
            block[2] = first >> 32 ^ block[3] ^ ((key >> 32) + round * PHILOX_W32_1);
            block[1] = second;
            block[3] = first;
        }
    }
}

/* A chunk has eight streams. Words 0 and 1 of stream s serve its cells from 4 s on, and words 2 and 3 those
 * from 32 + 4 s on, on every kernel. */
INLINE void draw_chunks(uint64_t key, uint64_t step, uint64_t first_chunk, size_t chunks, int16_t *halves) {
    enum { CHUNK_STREAMS = DRIVE_CHUNK / 8, WAYS = 4, CHUNKS = WAYS * STREAMS / CHUNK_STREAMS };
    const Longs zero = {0};
    Longs lanes;
    EACH_WAY (lane, STREAMS)
        lanes[lane] = lane;
    for (size_t chunk = 0; chunk < chunks; chunk += CHUNKS) {
        Longs blocks[WAYS][4];
        EACH_WAY (k, WAYS) {
            blocks[k][0] = lanes + ((first_chunk + chunk) * CHUNK_STREAMS + k * STREAMS);
            blocks[k][1] = zero + step;
            blocks[k][2] = zero + (step >> 32);
            blocks[k][3] = zero;
        }
        scramble_halves(key, blocks, WAYS);
        EACH_WAY (k, WAYS) {
            int16_t *to = halves + (chunk + k * STREAMS / CHUNK_STREAMS) * DRIVE_CHUNK +
                          4 * (k * STREAMS % CHUNK_STREAMS);
            EACH_WAY (pair, 2) {
                Longs joined = (blocks[k][2 * pair] & UINT32_MAX) | blocks[k][2 * pair + 1] << 32;
                memcpy(to + pair * DRIVE_CHUNK / 2, &joined, sizeof joined);
            }
        }
    }
}

/* The thresholds that a cell's whole word is above. */
static int16_t count_exactly(const PoissonTable *table, uint64_t step, uint64_t cell, int16_t upper) {
    Random random = random_stream((RandomKey){{table->key[0], table->key[1]}}, step, cell);
    int32_t word = upper * 0x10000 + (uint16_t)random_word(&random);
    uint32_t passed = 0;
    while (passed < table->count && word > table->thresholds[passed])
        passed++;
    return (int16_t)passed;
}

/* For four vectors of cells, from the one with the global id `cell` on. */
INLINE void count_thresholds(const PoissonTable *table, uint64_t step, uint64_t cell, const int16_t *halves,
                             float *stored) {
    enum { WAYS = 2 };
    Shorts upper[WAYS], counts[WAYS] = {0}, unsure[WAYS];
    memcpy(upper, halves, sizeof upper);
    EACH_WAY (k, WAYS)
        unsure[k] = upper[k] >= (Shorts)((Ints){0} + table->upper_halves[table->usual]);
    for (uint32_t passed = 0; passed < table->usual; passed++) {
        const Shorts threshold = (Shorts)((Ints){0} + table->upper_halves[passed]);
        EACH_WAY (k, WAYS) {
            counts[k] -= upper[k] > threshold;
            unsure[k] |= upper[k] == threshold;
        }
    }
    int16_t found[4 * LANES];
    memcpy(found, counts, sizeof found);
    const Words any = (Words)(unsure[0] | unsure[1]);
    if (__builtin_expect(lanes_negative((Floats)(any | any << 16)) != 0, 0)) {
        int16_t flags[4 * LANES];
        memcpy(flags, unsure, sizeof flags);
        for (size_t i = 0; i < 4 * (size_t)LANES; i++)
            if (flags[i])
                found[i] = count_exactly(table, step, cell + i, halves[i]);
    }
    EACH_WAY (k, 4)
        store(stored + k * LANES,
              fused(__builtin_convertvector((Ints)load_targets((const uint16_t *)found + k * LANES), Floats) +
                        table->least,
                    splat(table->gain), load(stored + k * LANES)));
}

static void add_poisson(const PoissonTable *given, uint64_t step, uint32_t first_cell, uint32_t count,
                        float *stored) {
    enum { PIECE_CHUNKS = 32, PIECE_CELLS = (PIECE_CHUNKS - 1) * DRIVE_CHUNK };
    const PoissonTable table = *given;
    const size_t skipped = first_cell % DRIVE_CHUNK;
    int16_t halves[PIECE_CHUNKS * DRIVE_CHUNK];
    for (size_t done = 0; done < count; done += PIECE_CELLS) {
        size_t cells = count - done < PIECE_CELLS ? count - done : PIECE_CELLS;
        size_t chunks = (cells + DRIVE_CHUNK - 1) / DRIVE_CHUNK + (skipped > 0);
        draw_chunks(table.short_key, step, (first_cell + done) / DRIVE_CHUNK, chunks, halves);
        for (size_t i = 0; i < cells; i += 4 * (size_t)LANES)
            count_thresholds(&table, step, first_cell + done + i, halves + skipped + i, stored + done + i);
    }
}
