/* The first normal number of many synapses' streams, within 10^-12 of what random_normal gives. */
#pragma once

#include "kernels/loops/random.h"

typedef double Doubles __attribute__((vector_size(4 * LANES)));

#define BITS_OF_ONE 0x3ff0000000000000U

/* As random_uniform. */
INLINE Doubles uniform_of(Longs words) {
    return (Doubles)(words >> 12 | BITS_OF_ONE) - (1 - 0x1p-53);
}

/* With x = 2^e f and f near 1, log f is 2 atanh((f - 1) / (f + 1)), whose series is short. */
INLINE Doubles logarithm(Doubles x) {
    enum { TERMS = 9 };
    const uint64_t root_half = 0x3fe6a09e667f3bcdU, two_to_52 = 0x4330000000000000U;
    Longs exponent = ((Longs)x + (BITS_OF_ONE - root_half)) >> 52;
    Doubles f = (Doubles)((Longs)x - (exponent << 52) + BITS_OF_ONE), s = (f - 1) / (f + 1), square = s * s,
            sum = {0};
    EACH_WAY (k, TERMS)
        sum = sum * square + 2.0 / (double)(2 * (TERMS - k) - 1);
    return ((Doubles)(exponent | two_to_52) - (0x1p52 + 1023)) * M_LN2 + s * sum;
}

/* cos(2 pi turns) for turns from 0 to 1, as the sine of an angle within a quarter turn of 0. */
INLINE Doubles cosine(Doubles turns) {
    enum { TERMS = 9 };
    Doubles x = ((Doubles)((Longs)(turns - 0.5) & (UINT64_MAX >> 1)) - 0.25) * (2 * M_PI), square = x * x,
            sum = {0};
    EACH_WAY (k, TERMS)
        sum = 1 - sum * square * (1.0 / (double)(2 * (TERMS - k) * (2 * (TERMS - k) + 1)));
    return x * sum;
}

static void draw_normals(const uint64_t *key, uint64_t row, const uint64_t *ids, size_t count,
                         double *normals) {
    enum { WAYS = 2 };
    const Longs zero = {0};
    for (size_t i = 0; i < count; i += (size_t)WAYS * STREAMS) {
        Longs blocks[WAYS][4];
        EACH_WAY (k, WAYS) {
            blocks[k][0] = blocks[k][3] = zero;
            blocks[k][1] = zero + row;
            memcpy(&blocks[k][2], ids + i + k * STREAMS, sizeof(Longs));
        }
        scramble(key, blocks, WAYS);
        EACH_WAY (k, WAYS) {
            Doubles square = -2 * logarithm(uniform_of(blocks[k][0])),
                    angle = cosine(uniform_of(blocks[k][1]));
            EACH_WAY (lane, STREAMS)
                normals[i + k * STREAMS + lane] = __builtin_sqrt(square[lane]) * angle[lane];
        }
    }
}
