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

INLINE unsigned lanes_negative(Floats a) {
    return (unsigned)_mm256_movemask_ps(a);
}

INLINE unsigned lanes_at_least(Floats a, Floats b) {
    return lanes_negative((Floats)(a >= b));
}

INLINE Floats leading(uint32_t count, Floats a, Floats b) {
    return choose((Ints){0, 1, 2, 3, 4, 5, 6, 7} < (int32_t)count, a, b);
}

INLINE Floats load_counts(const uint8_t *counts) {
    return _mm256_cvtepi32_ps(_mm256_cvtepu8_epi32(_mm_loadu_si64(counts)));
}

INLINE Floats even_lanes(Floats a, Floats b) {
    return _mm256_shuffle_ps(a, b, 0x88);
}

INLINE Floats odd_lanes(Floats a, Floats b) {
    return _mm256_shuffle_ps(a, b, 0xdd);
}

const Kernels kernels_avx2 = KERNEL_TABLE("avx2");
