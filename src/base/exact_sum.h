/* A sum in fixed point, which is the same in any order, and so on any number of ranks. */
#pragma once

#include <stdint.h>

__extension__ typedef __int128 ExactSum;
enum { EXACT_FRACTION_BITS = 44 };

/* Values too large for the sum, which only a runaway gives, count as 0. */
void exact_add(ExactSum *sum, double value);

static inline double exact_value(ExactSum sum) {
    return (double)sum / (double)((uint64_t)1 << EXACT_FRACTION_BITS);
}
