/* Numbers with units, as people write them. */
#pragma once

#include "base/text.h"

#include <stdint.h>

typedef enum {
    UNIT_NONE,
    UNIT_VOLTAGE,
    UNIT_TIME,
    UNIT_RATE,
    UNIT_CURRENT,
    UNIT_AMPERES,
    UNIT_CONDUCTANCE,
    UNIT_CAPACITANCE
} Dimension;

/* Each returns NULL, or else what is wrong. Values come in mV, ms, kHz, mV/ms, pA, nS and pF. */
const char *quantity_parse(const char *text, Dimension dimension, double *value);
const char *integer_parse(const char *text, uint64_t *value);
bool quantity_is_bare(const char *text);
/* What 1 comes to in the unit that a valid quantity is written in. */
double quantity_unit_scale(const char *text, Dimension dimension);
/* The product, rounded as if the value had been written with that unit. */
double quantity_scaled(double value, double unit_scale);
/* 1 for a spelling of infinity, -1 for its negative, and otherwise 0. */
int quantity_infinity(const char *text);

/* Such as "a time with a unit (ms, s, min or h)". */
const char *quantity_expected(Dimension dimension);

/* Parses back to exactly `value`. */
Word quantity_format(double value, Dimension dimension);
