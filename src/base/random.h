/* Counter-based random numbers from Philox (Salmon et al. 2011). A stream is named by a seed, a purpose, the
 * name of a part of the model and two global indices, never by a rank, so whoever asks gets the same numbers.
 */
#pragma once

/* Philox needs no intrinsics, and their headers would double the time to compile and lint. */
#define R123_USE_SSE 0
#define R123_USE_X86INTRIN_H 0

#include <Random123/philox.h>
#include <math.h>
#include <stdint.h>

typedef enum {
    DRAW_VOLTAGE = 1,
    DRAW_WIRING,
    DRAW_WEIGHT,
    DRAW_INPUT,
    DRAW_WEIGHT_SAMPLE,
    DRAW_TRACED_SYNAPSE,
    DRAW_THEORY_NOISE,
    DRAW_DRIVE,
    DRAW_DELAY,
    DRAW_ROW_LENGTHS,
    DRAW_SUBSET,
    DRAW_VALUE,
    DRAW_NOISE,
    DRAW_PATTERN
} Purpose;

typedef philox4x64_key_t RandomKey;

typedef struct {
    RandomKey key;
    philox4x64_ctr_t counter, words;
    int used;
} Random;

/* The name enters by its FNV-1a hash, so adding or reordering parts of a model leaves the others' draws. */
static inline RandomKey random_key(uint64_t seed, Purpose purpose, const char *name) {
    uint64_t hash = 0xcbf29ce484222325U;
    for (const char *at = name; *at; at++)
        hash = (hash ^ (unsigned char)*at) * 0x100000001b3U;
    return (RandomKey){{seed, hash << 4 | (uint64_t)purpose}};
}

/* Seven rounds are the fewest with which Philox passes BigCrush; wiring spends most of its time here. */
enum { RANDOM_ROUNDS = 7 };

static inline philox4x64_ctr_t random_block(RandomKey key, philox4x64_ctr_t counter) {
    return philox4x64_R(RANDOM_ROUNDS, counter, key);
}

/* For the kernels' Philox4x32, whose key is half as long. No stream has this block. */
static inline uint64_t random_short_key(RandomKey key) {
    return random_block(key, (philox4x64_ctr_t){{0, 0, 0, 1}}).v[0];
}

static inline Random random_stream(RandomKey key, uint64_t first_index, uint64_t second_index) {
    return (Random){.key = key, .counter = {{0, first_index, second_index, 0}}, .used = 4};
}

static inline uint64_t random_word(Random *random) {
    if (random->used == 4) {
        random->words = random_block(random->key, random->counter);
        random->counter.v[0]++;
        random->used = 0;
    }
    return random->words.v[random->used++];
}

/* Strictly between 0 and 1. */
static inline double random_uniform(Random *random) {
    return ((double)(int64_t)(random_word(random) >> 12) + 0.5) * 0x1p-52;
}

/* No draw of random_exponential is larger. */
#define EXPONENTIAL_REACH 37

static inline double random_exponential(Random *random) {
    return -log(random_uniform(random));
}

/* No draw of random_normal lies further from zero. */
#define NORMAL_REACH 8.6

static inline double random_normal(Random *random) {
    double radius = sqrt(2 * random_exponential(random));
    return radius * cos(2 * M_PI * random_uniform(random));
}
