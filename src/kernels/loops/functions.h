/* The functions of expressions, on vectors. Each is within a few units of a float32's last place, and passes
 * NaN on. */
#pragma once

#include "kernels/powers.h"

/* It stops at 2^-100 and 2^100, so that a cell's upswing gives neither infinity nor a denormal. */
INLINE void powers_of_two(Floats *z, size_t ways) {
    Floats given[MAX_WAYS];
    EACH_WAY (k, ways)
        given[k] = z[k];
    precise_powers(z, ways);
    EACH_WAY (k, ways) /* NOLINTNEXTLINE(misc-redundant-expression): it is false for NaN */
        z[k] = choose(given[k] == given[k], z[k], given[k]);
}

INLINE Floats exponential(Floats x) {
    x *= (float)M_LOG2E;
    powers_of_two(&x, 1);
    return x;
}

INLINE Floats binary_logarithm(Floats x) {
    Floats value = x;
    logarithms(&value, 1);
    return choose((x > 0) & (x < INFINITY), value,
                  choose(x == 0, splat(-INFINITY), choose(x > 0, x, splat(NAN))));
}

/* A polynomial, from its highest coefficient down. */
INLINE Floats polynomial(Floats x, const float *coefficients, size_t count) {
    Floats sum = splat(coefficients[0]);
    EACH_WAY (k, count - 1)
        sum = fused(sum, x, splat(coefficients[k + 1]));
    return sum;
}

/* (e^x - 1) / x. */
INLINE Floats relative_exponential(Floats x) {
    static const float series[] = {1.0F / 40320, 1.0F / 5040, 1.0F / 720, 1.0F / 120,
                                   1.0F / 24,    1.0F / 6,    0.5F,       1};
    return choose(magnitude(x) < 0.5F, polynomial(x, series, 8), (exponential(x) - 1) / x);
}

INLINE Floats hyperbolic_tangent(Floats x) {
    const Floats twice = lesser(splat(40), 2 * magnitude(x)), growth = twice * relative_exponential(twice);
    return (Floats)((Words)(growth / (growth + 2)) | ((Words)x & 0x80000000U));
}

/* For an angle within a quarter turn of 0. */
INLINE Floats sine_series(Floats angle) {
    static const float series[] = {
        1.0F / 6227020800.0F, -1.0F / 39916800.0F, 1.0F / 362880, -1.0F / 5040, 1.0F / 120, -1.0F / 6, 1};
    return angle * polynomial(angle * angle, series, 7);
}

/* sin(x + shift pi), for a shift of 0 or a half. */
INLINE Floats shifted_sine(Floats x, float shift) {
    const float pi = (float)M_PI, rest_of_pi = (float)(M_PI - pi);
    const Floats halves = rounded_down(fused(x, splat((float)M_1_PI), splat(shift + 0.5F))),
                 odd = halves - 2 * rounded_down(halves * 0.5F);
    const Floats angle = fused(shift - halves, splat(rest_of_pi), fused(shift - halves, splat(pi), x));
    return sine_series(angle) * (1 - 2 * odd);
}

/* A whole exponent keeps the sign that it gives, and any other makes a negative base NaN. 0 to a negative
 * power is 2^60. */
INLINE void raise_to(Floats *bases, const Floats *exponents, size_t ways) {
    Floats values[MAX_WAYS];
    EACH_WAY (k, ways)
        values[k] = magnitude(bases[k]);
    logarithms(values, ways);
    EACH_WAY (k, ways)
        values[k] *= exponents[k];
    powers_of_two(values, ways);
    EACH_WAY (k, ways) {
        const Floats exponent = exponents[k], half = exponent * 0.5F;
        const Floats sign = choose(rounded_down(half) == half, splat(1),
                                   choose(rounded_down(exponent) == exponent, splat(-1), splat(NAN)));
        const Floats at_zero =
            choose(exponent > 0, splat(0), choose(exponent < 0, splat(0x1p60F), values[k]));
        bases[k] =
            choose(bases[k] > 0, values[k], choose(bases[k] < 0, values[k] * sign, at_zero + bases[k]));
    }
}
