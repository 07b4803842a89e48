/* The kernels for x86 processors with AVX-512. */
#define LANES 16
#include "kernels/loops.h"

#include <immintrin.h>

INLINE Floats fused(Floats a, Floats b, Floats c) {
    return _mm512_fmadd_ps(a, b, c);
}

INLINE Floats lesser(Floats a, Floats b) {
    return _mm512_min_ps(a, b);
}

INLINE Floats greater(Floats a, Floats b) {
    return _mm512_max_ps(a, b);
}

INLINE Floats off_whole(Floats a, Floats whole) {
    (void)whole;
    return _mm512_reduce_ps(a, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
}

INLINE unsigned lanes_at_least(Floats a, Floats b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_GE_OQ);
}

INLINE unsigned lanes_negative(Floats a) {
    return _mm512_movepi32_mask((__m512i)a);
}

INLINE Floats leading(uint32_t count, Floats a, Floats b) {
    const Words lanes = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return _mm512_mask_blend_ps(_mm512_cmplt_epu32_mask((__m512i)lanes, _mm512_set1_epi32((int)count)), b, a);
}

INLINE Floats packed(unsigned lanes, Floats a) {
    return _mm512_mask_compress_ps(a, (__mmask16)lanes, a);
}

INLINE Floats unpacked(unsigned lanes, Floats a, Floats rest) {
    return _mm512_mask_expand_ps(rest, (__mmask16)lanes, a);
}

INLINE Floats looked_up(Floats table, Words places) {
    return _mm512_permutexvar_ps((__m512i)places, table);
}

INLINE Floats square_root(Floats a) {
    return _mm512_sqrt_ps(a);
}

INLINE Floats rounded_down(Floats a) {
    return _mm512_roundscale_ps(a, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
}

INLINE Floats joined(const Quad *quads) {
    return _mm512_insertf32x8(_mm512_castps256_ps512(_mm256_set_m128(quads[1], quads[0])),
                              _mm256_set_m128(quads[3], quads[2]), 1);
}

INLINE Floats load_counts(const uint8_t *counts) {
    return _mm512_cvtepi32_ps(_mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)counts)));
}

INLINE void load_count_pair(const uint8_t *counts, Floats *pair) {
    EACH_WAY (k, 2)
        pair[k] = load_counts(counts + k * LANES);
}

INLINE Floats even_lanes(Floats a, Floats b) {
    return _mm512_shuffle_ps(a, b, 0x88);
}

INLINE Floats odd_lanes(Floats a, Floats b) {
    return _mm512_shuffle_ps(a, b, 0xdd);
}

INLINE Quad fused_quad(Quad a, Quad b, Quad c) {
    return _mm_fmadd_ps(a, b, c);
}

INLINE Floats odd_in_order(Floats a, Floats b) {
    return _mm512_permutex2var_ps(
        a, (__m512i)(Ints){1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31}, b);
}

INLINE Floats load_quads(const char *base, const uint32_t *offsets) {
    Floats quads = _mm512_broadcast_f32x4(*(const Quad *)(base + offsets[0]));
    EACH_WAY (group, 3)
        quads = _mm512_mask_broadcast_f32x4(quads, (__mmask16)(0xf0 << 4 * group),
                                            *(const Quad *)(base + offsets[4 * group + 4]));
    return quads;
}

INLINE void scatter(char *base, const uint32_t *offsets, uint32_t count, Floats values) {
    _mm512_mask_i32scatter_ps(base, (__mmask16)((1U << count) - 1), _mm512_loadu_si512(offsets), values, 1);
}

INLINE Words load_targets(const uint16_t *targets) {
    return (Words)_mm512_cvtepu16_epi32(_mm256_loadu_si256((const __m256i *)targets));
}

INLINE Words bytes_of_bits(uint64_t bits) {
    return (Words)_mm512_movm_epi8(bits);
}

INLINE Longs multiply_halves(Longs a, Longs b) {
    return (Longs)_mm512_mul_epu32((__m512i)a, (__m512i)b);
}

INLINE Longs multiply_wide(Longs a, uint64_t b, Longs *high) {
    const Longs b_low = b + (Longs){0}, b_high = (b >> 32) + (Longs){0}, a_high = a >> 32;
    Longs lowest = multiply_halves(a, b_low), cross = multiply_halves(a, b_high);
    Longs middle = multiply_halves(a_high, b_low) + (lowest >> 32) + cross;
    __m512i upper = (__m512i)(multiply_halves(a_high, b_high) + (middle >> 32));
    __mmask8 carries = _mm512_cmplt_epu64_mask((__m512i)middle, (__m512i)cross);
    *high = (Longs)_mm512_mask_add_epi64(upper, carries, upper, _mm512_set1_epi64((int64_t)1 << 32));
    return (Longs)_mm512_mask_shuffle_epi32((__m512i)lowest, 0xaaaa, (__m512i)middle, _MM_PERM_CCAA);
}

const Kernels kernels_avx512 = KERNEL_TABLE("avx512");
