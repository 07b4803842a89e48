/* The kernels for x86 processors with AVX2 and FMA. */
#define LANES 8
#include "kernels/loops.h"

#include <immintrin.h>

INLINE Floats fused(Floats a, Floats b, Floats c) {
    return _mm256_fmadd_ps(a, b, c);
}

INLINE Floats lesser(Floats a, Floats b) {
    return _mm256_min_ps(a, b);
}

INLINE Floats greater(Floats a, Floats b) {
    return _mm256_max_ps(a, b);
}

INLINE Floats off_whole(Floats a, Floats whole) {
    return a - whole;
}

INLINE unsigned lanes_negative(Floats a) {
    return (unsigned)_mm256_movemask_ps(a);
}

INLINE unsigned lanes_at_least(Floats a, Floats b) {
    return lanes_negative((Floats)(a >= b));
}

INLINE Floats leading(uint32_t count, Floats a, Floats b) {
    return choose((Ints){0, 1, 2, 3, 4, 5, 6, 7} < (int32_t)count, a, b);
}

/* For each choice of lanes, four bits for each lane: the lane that it is taken from, and above that whether
 * it is taken at all. */
#define RANK(lanes, k) ((uint32_t)__builtin_popcount((lanes) & ((1U << (k)) - 1)))
#define PACKING(lanes, k) (((lanes) >> (k)&1U) * (k) << 4 * RANK(lanes, k))
#define UNPACKING(lanes, k) (((lanes) >> (k)&1U) * (8 + RANK(lanes, k)) << 4 * (k))
#define ORDER(f, m) (f(m, 0) | f(m, 1) | f(m, 2) | f(m, 3) | f(m, 4) | f(m, 5) | f(m, 6) | f(m, 7))
#define ORDERS_4(f, m) ORDER(f, m), ORDER(f, (m) + 1), ORDER(f, (m) + 2), ORDER(f, (m) + 3)
#define ORDERS_16(f, m) ORDERS_4(f, m), ORDERS_4(f, (m) + 4), ORDERS_4(f, (m) + 8), ORDERS_4(f, (m) + 12)
#define ORDERS_64(f, m)                                                                                      \
    ORDERS_16(f, m), ORDERS_16(f, (m) + 16), ORDERS_16(f, (m) + 32), ORDERS_16(f, (m) + 48)
#define ORDERS(f)                                                                                            \
    { ORDERS_64(f, 0U), ORDERS_64(f, 64U), ORDERS_64(f, 128U), ORDERS_64(f, 192U) }

INLINE Words spread_order(uint32_t order) {
    return (order + (Words){0}) >> (Words){0, 4, 8, 12, 16, 20, 24, 28};
}

INLINE Floats packed(unsigned lanes, Floats a) {
    static const uint32_t orders[] = ORDERS(PACKING);
    return _mm256_permutevar8x32_ps(a, (__m256i)spread_order(orders[lanes]));
}

INLINE Floats unpacked(unsigned lanes, Floats a, Floats rest) {
    static const uint32_t orders[] = ORDERS(UNPACKING);
    Words order = spread_order(orders[lanes]);
    return _mm256_blendv_ps(rest, _mm256_permutevar8x32_ps(a, (__m256i)order), (Floats)(order << 28));
}

INLINE Floats looked_up(Floats table, Words places) {
    return _mm256_permutevar8x32_ps(table, (__m256i)places);
}

INLINE Floats square_root(Floats a) {
    return _mm256_sqrt_ps(a);
}

INLINE Floats rounded_down(Floats a) {
    return _mm256_floor_ps(a);
}

INLINE Floats joined(const Quad *quads) {
    return _mm256_set_m128(quads[1], quads[0]);
}

INLINE Floats load_counts(const uint8_t *counts) {
    return _mm256_cvtepi32_ps(_mm256_cvtepu8_epi32(_mm_loadu_si64(counts)));
}

/* One load less, as widening from memory takes two operations. */
INLINE void load_count_pair(const uint8_t *counts, Floats *pair) {
    const Words picks = (Words){0, 1, 2, 3, 4, 5, 6, 7} | 0x80808000U;
    __m256i bytes = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)counts));
    EACH_WAY (k, 2)
        pair[k] = _mm256_cvtepi32_ps(_mm256_shuffle_epi8(bytes, (__m256i)(picks + (uint32_t)k * LANES)));
}

INLINE Floats even_lanes(Floats a, Floats b) {
    return _mm256_shuffle_ps(a, b, 0x88);
}

INLINE Floats odd_lanes(Floats a, Floats b) {
    return _mm256_shuffle_ps(a, b, 0xdd);
}

INLINE Quad fused_quad(Quad a, Quad b, Quad c) {
    return _mm_fmadd_ps(a, b, c);
}

INLINE Floats odd_in_order(Floats a, Floats b) {
    return (Floats)_mm256_permute4x64_pd((__m256d)odd_lanes(a, b), 0xd8);
}

INLINE Floats load_quads(const char *base, const uint32_t *offsets) {
    return _mm256_set_m128(*(const Quad *)(base + offsets[4]), *(const Quad *)(base + offsets[0]));
}

INLINE Words load_targets(const uint16_t *targets) {
    return (Words)_mm256_cvtepu16_epi32(_mm_loadu_si128((const __m128i *)targets));
}

INLINE Words bytes_of_bits(uint64_t bits) {
    const Longs picks = (Longs){0, 1, 2, 3} * 0x0101010101010101U, places = 0x8040201008040201U + (Longs){0};
    Longs copies = (Longs)_mm256_shuffle_epi8(_mm256_set1_epi32((int)bits), (__m256i)picks);
    return (Words)_mm256_cmpeq_epi8((__m256i)(copies & places), (__m256i)places);
}

INLINE Longs multiply_halves(Longs a, Longs b) {
    return (Longs)_mm256_mul_epu32((__m256i)a, (__m256i)b);
}

INLINE Longs multiply_wide(Longs a, uint64_t b, Longs *high) {
    const Longs b_low = b + (Longs){0}, b_high = (b >> 32) + (Longs){0}, a_high = a >> 32;
    Longs lowest = multiply_halves(a, b_low);
    Longs first_cross = multiply_halves(a_high, b_low) + (lowest >> 32);
    Longs second_cross = multiply_halves(a, b_high) + (first_cross & UINT32_MAX);
    *high = multiply_halves(a_high, b_high) + (first_cross >> 32) + (second_cross >> 32);
    return (Longs)_mm256_blend_epi32((__m256i)lowest, (__m256i)(second_cross << 32), 0xaa);
}

const Kernels kernels_avx2 = KERNEL_TABLE("avx2");
