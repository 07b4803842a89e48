/* 2^z by minimax polynomials, and log2. */
#pragma once

#include "kernels/vectors.h"

/* Splits 2^(z - 1) into 2^rest, with rest left in z and within a half of 0, and `scale`. z must not be above
 * LARGEST_EXPONENT. The floor keeps denormals out, and takes in NaN. */
INLINE void split_powers(Floats *z, Floats *scale, size_t ways) {
    /* Leaves a float's exponent in the low bits. It must be even, to round halves as off_whole does. */
    const Floats rounder = splat(0x1.8p23F + 126);
    EACH_WAY (k, ways)
        z[k] = greater(z[k], splat(-LARGEST_EXPONENT));
    EACH_WAY (k, ways)
        scale[k] = z[k] + rounder;
    EACH_WAY (k, ways)
        z[k] = off_whole(z[k], scale[k] - rounder);
    EACH_WAY (k, ways)
        scale[k] = (Floats)((Words)scale[k] << 23);
}

/* Leaves two factors of ROUGH_POWER_EXCESS * 2^z. Its relative error of 3e-6 matches the rounding of V. */
INLINE void rough_powers(Floats *z, Floats *scale, size_t ways) {
    static const double terms[] = {0.0559064276, 0.240240986, 0.693124193, 1};
    const double factor = 2 * ROUGH_POWER_EXCESS;
    Floats sum[MAX_WAYS];
    split_powers(z, scale, ways);
    EACH_WAY (k, ways)
        sum[k] = z[k] + (float)(terms[0] * factor);
    EACH_WAY (term, 3)
        EACH_WAY (k, ways)
            sum[k] = fused(sum[k], z[k], splat((float)(terms[term + 1] * factor)));
    EACH_WAY (k, ways)
        z[k] = sum[k];
}

/* As good as a float. */
INLINE void precise_powers(Floats *z, size_t ways) {
    static const float terms[] = {
        0.000153533622F, 0.00133988747F, 0.00961843736F, 0.0555033247F, 0.240226479F, 0.693147203F, 1};
    Floats scale[MAX_WAYS], sum[MAX_WAYS];
    EACH_WAY (k, ways) {
        z[k] = lesser(z[k], splat(LARGEST_EXPONENT));
        sum[k] = splat(2 * terms[0]);
    }
    split_powers(z, scale, ways);
    EACH_WAY (term, 6)
        EACH_WAY (k, ways)
            sum[k] = fused(sum[k], z[k], splat(2 * terms[term + 1]));
    EACH_WAY (k, ways)
        z[k] = sum[k] * scale[k];
}

/* To the base 2, of positive numbers, by the series of artanh on their mantissas. 0 gives -127. */
INLINE void logarithms(Floats *a, size_t ways) {
    const int32_t root_of_half = 0x3f3504f3;
    Floats whole[MAX_WAYS], sum[MAX_WAYS];
    EACH_WAY (k, ways) {
        Ints exponent = ((Ints)a[k] - root_of_half) >> 23;
        Floats mantissa = (Floats)((Words)a[k] - ((Words)exponent << 23));
        whole[k] = __builtin_convertvector(exponent, Floats);
        a[k] = (mantissa - 1) / (mantissa + 1);
        sum[k] = splat((float)(2 * M_LOG2E / 7));
    }
    EACH_WAY (term, 3)
        EACH_WAY (k, ways)
            sum[k] = fused(sum[k], a[k] * a[k], splat((float)(2 * M_LOG2E / (double)(5 - 2 * term))));
    EACH_WAY (k, ways)
        a[k] = fused(sum[k], a[k], whole[k]);
}
