/* The kernels for any processor, in the compiler's own vectors. */
#define LANES 4
#include "kernels/loops.h"

INLINE float fused_scalar(float a, float b, float c) {
#ifndef FP_FAST_FMAF
    /* Without the instruction fmaf is very slow. In double the product is exact, and rounding the sum twice
     * differs from rounding it once only if it lands halfway between two floats, or among the denormals. */
    double sum = (double)a * b + c;
    uint64_t bits;
    memcpy(&bits, &sum, sizeof bits);
    if (__builtin_expect((bits & 0x1fffffff) != 0x10000000 && (fabs(sum) >= 0x1p-126 || sum == 0), 1))
        return (float)sum;
#endif
    return fmaf(a, b, c);
}

INLINE Floats fused(Floats a, Floats b, Floats c) {
    return (Floats){fused_scalar(a[0], b[0], c[0]), fused_scalar(a[1], b[1], c[1]),
                    fused_scalar(a[2], b[2], c[2]), fused_scalar(a[3], b[3], c[3])};
}

INLINE Floats lesser(Floats a, Floats b) {
    return choose(a < b, a, b);
}

INLINE Floats greater(Floats a, Floats b) {
    return choose(a > b, a, b);
}

INLINE Floats off_whole(Floats a, Floats whole) {
    return a - whole;
}

INLINE unsigned lanes_of(Ints mask) {
    return (unsigned)((mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4) | (mask[3] & 8));
}

INLINE unsigned lanes_at_least(Floats a, Floats b) {
    return lanes_of(a >= b);
}

INLINE unsigned lanes_negative(Floats a) {
    return lanes_of((Ints)a < 0);
}

INLINE Floats leading(uint32_t count, Floats a, Floats b) {
    return choose((Words){0, 1, 2, 3} < count, a, b);
}

INLINE Floats packed(unsigned lanes, Floats a) {
    Floats front = a;
    for (unsigned lane = 0, next = 0; lane < LANES; next += lanes >> lane++ & 1)
        front[next] = a[lane];
    return front;
}

INLINE Floats unpacked(unsigned lanes, Floats a, Floats rest) {
    Floats spread = a;
    for (unsigned lane = 0, next = 0; lane < LANES; next += lanes >> lane++ & 1)
        spread[lane] = a[next];
    return choose((lanes & (Words){1, 2, 4, 8}) != 0, spread, rest);
}

INLINE Floats looked_up(Floats table, Words places) {
    places %= LANES;
    return (Floats){table[places[0]], table[places[1]], table[places[2]], table[places[3]]};
}

INLINE Floats square_root(Floats a) {
    return (Floats){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
}

INLINE Floats rounded_down(Floats a) {
    return (Floats){floorf(a[0]), floorf(a[1]), floorf(a[2]), floorf(a[3])};
}

INLINE Floats joined(const Quad *quads) {
    return *quads;
}

INLINE Floats load_counts(const uint8_t *counts) {
    return (Floats){counts[0], counts[1], counts[2], counts[3]};
}

INLINE void load_count_pair(const uint8_t *counts, Floats *pair) {
    EACH_WAY (k, 2)
        pair[k] = load_counts(counts + k * LANES);
}

INLINE Floats even_lanes(Floats a, Floats b) {
    return (Floats){a[0], a[2], b[0], b[2]};
}

INLINE Floats odd_lanes(Floats a, Floats b) {
    return (Floats){a[1], a[3], b[1], b[3]};
}

INLINE Quad fused_quad(Quad a, Quad b, Quad c) {
    return fused(a, b, c);
}

INLINE Floats odd_in_order(Floats a, Floats b) {
    return odd_lanes(a, b);
}

INLINE Floats load_quads(const char *base, const uint32_t *offsets) {
    return *(const Quad *)(base + offsets[0]);
}

INLINE Words load_targets(const uint16_t *targets) {
    return (Words){targets[0], targets[1], targets[2], targets[3]};
}

INLINE Words bytes_of_bits(uint64_t bits) {
    typedef uint8_t Bytes __attribute__((vector_size(16)));
    const Bytes places = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    Longs copies = {(bits & 0xff) * 0x0101010101010101U, (bits >> 8 & 0xff) * 0x0101010101010101U};
    return (Words)(((Bytes)copies & places) == places);
}

INLINE Longs multiply_halves(Longs a, Longs b) {
    return (a & UINT32_MAX) * (b & UINT32_MAX);
}

INLINE Longs multiply_wide(Longs a, uint64_t b, Longs *high) {
    __uint128_t first = (__uint128_t)a[0] * b, second = (__uint128_t)a[1] * b;
    *high = (Longs){(uint64_t)(first >> 64), (uint64_t)(second >> 64)};
    return (Longs){(uint64_t)first, (uint64_t)second};
}

const Kernels kernels_portable = KERNEL_TABLE("portable");
