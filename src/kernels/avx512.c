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

INLINE unsigned lanes_at_least(Floats a, Floats b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_GE_OQ);
}

INLINE unsigned lanes_negative(Floats a) {
    return _mm512_movepi32_mask((__m512i)a);
}

INLINE __mmask16 leading_mask(uint32_t count) {
    return (__mmask16)(count < LANES ? (1U << count) - 1 : 0xffff);
}

INLINE Floats leading(uint32_t count, Floats a, Floats b) {
    return _mm512_mask_blend_ps(leading_mask(count), b, a);
}

INLINE Floats load_counts(const uint8_t *counts) {
    return _mm512_cvtepi32_ps(_mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)counts)));
}

INLINE Floats even_lanes(Floats a, Floats b) {
    return _mm512_shuffle_ps(a, b, 0x88);
}

INLINE Floats odd_lanes(Floats a, Floats b) {
    return _mm512_shuffle_ps(a, b, 0xdd);
}

const Kernels kernels_avx512 = KERNEL_TABLE("avx512");
