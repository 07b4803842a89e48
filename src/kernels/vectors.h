/* Vector types of LANES floats, and the operations that each instruction set's file defines on them. */
#pragma once

#include "kernels/kernels.h"

#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "only little-endian layouts are tested");

#ifdef POISE_SANITIZE /* whose checks on every unrolled copy take minutes to compile */
#define INLINE static inline
#define UNROLLED
#else
#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")
#endif

#if defined(__x86_64__)
#define FLOAT_REGISTER "x"
#elif defined(__aarch64__)
#define FLOAT_REGISTER "w"
#else
#define FLOAT_REGISTER "g"
#endif

typedef float Floats __attribute__((vector_size(4 * LANES)));
typedef int32_t Ints __attribute__((vector_size(4 * LANES)));
typedef uint32_t Words __attribute__((vector_size(4 * LANES)));
typedef uint64_t Longs __attribute__((vector_size(4 * LANES)));
typedef float Quad __attribute__((vector_size(16), may_alias));

/* a b + c, rounded once. */
INLINE Floats fused(Floats a, Floats b, Floats c);
INLINE Quad fused_quad(Quad a, Quad b, Quad c);
/* The lesser and the greater of a and b are b if either is NaN. */
INLINE Floats lesser(Floats a, Floats b);
INLINE Floats greater(Floats a, Floats b);
/* a less `whole`, the whole number nearest to it, or of two the even one. */
INLINE Floats off_whole(Floats a, Floats whole);
/* A bit for each lane. */
INLINE unsigned lanes_at_least(Floats a, Floats b);
INLINE unsigned lanes_negative(Floats a);
/* The first `count` lanes of a, and the rest of b. */
INLINE Floats leading(uint32_t count, Floats a, Floats b);
/* The lanes of a whose bits are set, moved to the front; and the reverse, with `rest` in the other lanes. */
INLINE Floats packed(unsigned lanes, Floats a);
INLINE Floats unpacked(unsigned lanes, Floats a, Floats rest);
/* For each lane, the lane of `table` that the low bits of `places` name. */
INLINE Floats looked_up(Floats table, Words places);
INLINE Floats square_root(Floats a);
INLINE Floats rounded_down(Floats a);
INLINE Floats joined(const Quad *quads);
INLINE Floats load_counts(const uint8_t *counts);
/* Loads the counts of two vectors of cells. */
INLINE void load_count_pair(const uint8_t *counts, Floats *pair);
/* Within each group of four lanes: a0 a2 b0 b2, and a1 a3 b1 b3. */
INLINE Floats even_lanes(Floats a, Floats b);
INLINE Floats odd_lanes(Floats a, Floats b);
/* The odd lanes of a, and then of b. */
INLINE Floats odd_in_order(Floats a, Floats b);
/* Group g of four lanes comes from offsets[4 g] bytes into `base`. */
INLINE Floats load_quads(const char *base, const uint32_t *offsets);
INLINE Words load_targets(const uint16_t *targets);
/* Byte k is all ones if bit k is set, and else zero. */
INLINE Words bytes_of_bits(uint64_t bits);
/* The products of the lanes' low halves. */
INLINE Longs multiply_halves(Longs a, Longs b);
/* Returns the low half of each 128-bit product. */
INLINE Longs multiply_wide(Longs a, uint64_t b, Longs *high);

INLINE Floats splat(float value) {
    return value - (Floats){0};
}

INLINE Floats load(const float *from) {
    Floats vector;
    memcpy(&vector, from, sizeof vector);
    return vector;
}

INLINE void store(float *to, Floats vector) {
    memcpy(to, &vector, sizeof vector);
}

INLINE Floats magnitude(Floats a) {
    return (Floats)((Words)a & 0x7fffffffU);
}

INLINE Floats choose(Ints mask, Floats a, Floats b) {
    return (Floats)((mask & (Ints)a) | (~mask & (Ints)b));
}

/* Long chains of dependent operations leave the processor idle, so several vectors go through them side by
 * side. */
#define EACH_WAY(way, ways) UNROLLED for (size_t way = 0; way < (ways); way++)
enum { MAX_WAYS = LANES == 8 ? 8 : 4 };

#define KEEP_ORDER() __asm__ volatile("" : : : "memory")

/* Stores the first `count` lanes, from 1 to LANES, each at its offset in bytes from `base`. */
INLINE void scatter_singly(char *base, const uint32_t *offsets, uint32_t count, Floats values) {
    typedef int32_t Word __attribute__((may_alias));
    OPTIMISER_BARRIER(offsets);
    EACH_WAY (lane, LANES) {
        /* Lanes past the count repeat the first, as a branch would be mispredicted. */
        size_t real = lane < count ? lane : 0;
        *(Word *)(base + offsets[real]) = ((Ints)values)[real];
    }
}

#define HAS_SCATTER (LANES == 16)
#if HAS_SCATTER
/* Stores `count` lanes at their offsets from `base`, in one instruction. */
INLINE void scatter(char *base, const uint32_t *offsets, uint32_t count, Floats values);
#endif
