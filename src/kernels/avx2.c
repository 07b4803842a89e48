#define LANES 8
#include "kernels/loops.h"

#include <immintrin.h>

INLINE Floats fused(Floats a, Floats b, Floats c) { return _mm256_fmadd_ps(a, b, c); }

INLINE Floats lesser(Floats a, Floats b) { return _mm256_min_ps(a, b); }

INLINE Floats greater(Floats a, Floats b) { return _mm256_max_ps(a, b); }

INLINE unsigned lanes_negative(Floats a) { return (unsigned)_mm256_movemask_ps(a); }

INLINE unsigned lanes_at_least(Floats a, Floats b) { return lanes_negative((Floats)(a >= b)); }

INLINE Floats leading(uint32_t count, Floats a, Floats b) { return choose((Ints){0, 1, 2, 3, 4, 5, 6, 7} < (int32_t)count, a, b); }

INLINE Floats load_counts(const uint8_t *counts) { return _mm256_cvtepi32_ps(_mm256_cvtepu8_epi32(_mm_loadu_si64(counts))); }

INLINE __m256d broadcast_pair(const float *records, size_t at) { return _mm256_set1_pd(load_pair(records, at)); }

/* The pairs of lanes 0, 1, 4 and 5. */
INLINE Floats four_pairs(const float *records, const uint16_t *at) {
    __m256d low = _mm256_blend_pd(broadcast_pair(records, at[0]), broadcast_pair(records, at[1]), 2);
    __m256d high = _mm256_blend_pd(broadcast_pair(records, at[4]), broadcast_pair(records, at[5]), 8);
    return (Floats)_mm256_blend_pd(low, high, 12);
}

INLINE void gather_pairs(const float *records, const uint16_t *at, Floats *fields) {
    Floats even = four_pairs(records, at), odd = four_pairs(records, at + 2);
    fields[0] = _mm256_shuffle_ps(even, odd, 0x88);
    fields[1] = _mm256_shuffle_ps(even, odd, 0xdd);
}

INLINE void gather_quads(const float *records, const uint16_t *at, Floats *fields) {
    Floats rows[4];
    UNROLL for (int r = 0; r < 4; r++)
        rows[r] = _mm256_loadu2_m128(records + 4 * (size_t)at[r + 4], records + 4 * (size_t)at[r]);
    UNROLL for (size_t half = 0; half < 2; half++) {
        Floats a = half ? _mm256_unpackhi_ps(rows[0], rows[1]) : _mm256_unpacklo_ps(rows[0], rows[1]);
        Floats b = half ? _mm256_unpackhi_ps(rows[2], rows[3]) : _mm256_unpacklo_ps(rows[2], rows[3]);
        fields[2 * half] = _mm256_shuffle_ps(a, b, 0x44);
        fields[2 * half + 1] = _mm256_shuffle_ps(a, b, 0xee);
    }
}

const Kernels kernels_avx2 = KERNEL_TABLE("avx2");
