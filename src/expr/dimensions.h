/* The dimension of a value, as powers of mV, ms and pA. */
#pragma once

#include "base/text.h"
#include "reader/quantity.h"

/* A loose value has a bare number among its factors, and so fits any dimension. Its powers are then only
 * those that its units suggest. */
typedef struct {
    int volts, seconds, amperes;
    bool is_loose;
} Dimensions;

#define BARE ((Dimensions){.is_loose = true})

Dimensions dimensions_of(Dimension dimension);
/* False if the powers are those of no key's number. */
bool dimensions_find(Dimensions dimensions, Dimension *dimension);
/* Whether two values may be added, compared or equated. */
bool dimensions_fit(Dimensions a, Dimensions b);
/* Of the sum of two that fit. */
Dimensions dimensions_joined(Dimensions a, Dimensions b);
/* Of a times b to a power. */
Dimensions dimensions_product(Dimensions a, Dimensions b, double exponent);
/* A unit that an expression can hold, such as mV/ms. It is empty for a plain number. */
Word dimensions_unit(Dimensions dimensions);
/* For a result. It is 1 for a plain number, and for a loose one, whose unit is not known. */
Word dimensions_stored_unit(Dimensions dimensions);
