/* Adds a double to a sum in fixed point. */
#include "base/exact_sum.h"

#include <math.h>

void exact_add(ExactSum *sum, double value) {
    if (fabs(value) < 0x1p18) /* the usual case, and much the faster conversion */
        *sum += (int64_t)(value * (double)((uint64_t)1 << EXACT_FRACTION_BITS));
    else if (fabs(value) < 0x1p64)
        *sum += (ExactSum)ldexp(value, EXACT_FRACTION_BITS);
}
