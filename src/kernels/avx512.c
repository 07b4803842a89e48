#define LANES 16
#include "kernels/loops.h"

#include <immintrin.h>

INLINE Floats fused(Floats a, Floats b, Floats c) { return _mm512_fmadd_ps(a, b, c); }

INLINE Floats lesser(Floats a, Floats b) { return _mm512_min_ps(a, b); }

INLINE Floats greater(Floats a, Floats b) { return _mm512_max_ps(a, b); }

INLINE unsigned lanes_at_least(Floats a, Floats b) { return _mm512_cmp_ps_mask(a, b, _CMP_GE_OQ); }

INLINE unsigned lanes_negative(Floats a) { return _mm512_movepi32_mask((__m512i)a); }

INLINE __mmask16 leading_mask(uint32_t count) { return (__mmask16)(count < LANES ? (1U << count) - 1 : 0xffff); }

INLINE Floats leading(uint32_t count, Floats a, Floats b) { return _mm512_mask_blend_ps(leading_mask(count), b, a); }

INLINE Floats load_counts(const uint8_t *counts) {
    return _mm512_cvtepi32_ps(_mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)counts)));
}

/* Plain loads: gather instructions are slower on AMD, and on Intel with the Downfall microcode. */
INLINE Floats eight_pairs(const float *records, const uint16_t *at) {
    __m512d pairs = _mm512_set1_pd(load_pair(records, at[0]));
    UNROLL for (int k = 1; k < 8; k++)
        pairs = _mm512_mask_broadcastsd_pd(pairs, (__mmask8)(1 << k), _mm_set_sd(load_pair(records, at[k])));
    return (Floats)pairs;
}

INLINE void gather_pairs(const float *records, const uint16_t *at, Floats *fields) {
    const Ints even = {0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30};
    Floats low = eight_pairs(records, at), high = eight_pairs(records, at + 8);
    fields[0] = _mm512_permutex2var_ps(low, (__m512i)even, high);
    fields[1] = _mm512_permutex2var_ps(low, (__m512i)(even + 1), high);
}

INLINE void gather_quads(const float *records, const uint16_t *at, Floats *fields) {
    Floats rows[4];
    UNROLL for (int r = 0; r < 4; r++) {
        rows[r] = _mm512_castps128_ps512(_mm_load_ps(records + 4 * (size_t)at[r]));
        rows[r] = _mm512_insertf32x4(rows[r], _mm_load_ps(records + 4 * (size_t)at[r + 4]), 1);
        rows[r] = _mm512_insertf32x4(rows[r], _mm_load_ps(records + 4 * (size_t)at[r + 8]), 2);
        rows[r] = _mm512_insertf32x4(rows[r], _mm_load_ps(records + 4 * (size_t)at[r + 12]), 3);
    }
    UNROLL for (size_t half = 0; half < 2; half++) {
        Floats a = half ? _mm512_unpackhi_ps(rows[0], rows[1]) : _mm512_unpacklo_ps(rows[0], rows[1]);
        Floats b = half ? _mm512_unpackhi_ps(rows[2], rows[3]) : _mm512_unpacklo_ps(rows[2], rows[3]);
        fields[2 * half] = _mm512_shuffle_ps(a, b, 0x44);
        fields[2 * half + 1] = _mm512_shuffle_ps(a, b, 0xee);
    }
}

const Kernels kernels_avx512 = KERNEL_TABLE("avx512");
