/* Compares, multiplies and names dimensions. */
#include "expr/dimensions.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    Dimensions powers;
    const char *unit;
} named[] = {[UNIT_NONE] = {{0}, ""},
             [UNIT_VOLTAGE] = {{1}, "mV"},
             [UNIT_TIME] = {{0, 1}, "ms"},
             [UNIT_RATE] = {{0, -1}, "kHz"},
             [UNIT_CURRENT] = {{1, -1}, "mV/ms"},
             [UNIT_AMPERES] = {{0, 0, 1}, "pA"},
             [UNIT_CONDUCTANCE] = {{-1, 0, 1}, "nS"},
             [UNIT_CAPACITANCE] = {{-1, 1, 1}, "pF"}};

static bool have_same_powers(Dimensions a, Dimensions b) {
    return a.volts == b.volts && a.seconds == b.seconds && a.amperes == b.amperes;
}

Dimensions dimensions_of(Dimension dimension) {
    return named[dimension].powers;
}

bool dimensions_find(Dimensions dimensions, Dimension *dimension) {
    for (size_t i = 0; i < LENGTH(named); i++) {
        if (have_same_powers(dimensions, named[i].powers)) {
            *dimension = (Dimension)i;
            return true;
        }
    }
    return false;
}

bool dimensions_fit(Dimensions a, Dimensions b) {
    return a.is_loose || b.is_loose || have_same_powers(a, b);
}

Dimensions dimensions_joined(Dimensions a, Dimensions b) {
    return !a.is_loose || (b.is_loose && !have_same_powers(a, BARE)) ? a : b;
}

Dimensions dimensions_product(Dimensions a, Dimensions b, double exponent) {
    enum { MAX_POWER = 99 };
    const double powers[] = {a.volts + exponent * b.volts, a.seconds + exponent * b.seconds,
                             a.amperes + exponent * b.amperes};
    for (size_t i = 0; i < LENGTH(powers); i++)
        if (powers[i] != rint(powers[i]) || fabs(powers[i]) > MAX_POWER)
            return BARE;
    return (Dimensions){(int)powers[0], (int)powers[1], (int)powers[2], a.is_loose || b.is_loose};
}

Word dimensions_unit(Dimensions dimensions) {
    static const char *const units[] = {"mV", "ms", "pA"};
    const int powers[] = {dimensions.volts, dimensions.seconds, dimensions.amperes};
    Word word = {""};
    Dimension dimension = UNIT_NONE;
    if (dimensions_find(dimensions, &dimension)) {
        snprintf(word.text, sizeof word.text, "%s", named[dimension].unit);
        return word;
    }
    for (size_t i = 0, length = 0; i < LENGTH(units); i++, length = strlen(word.text))
        if (powers[i])
            snprintf(word.text + length, sizeof word.text - length, powers[i] == 1 ? "%s%s" : "%s%s^%d",
                     length ? "*" : "", units[i], powers[i]);
    return word;
}

Word dimensions_stored_unit(Dimensions dimensions) {
    const Word unit = dimensions_unit(dimensions);
    return dimensions.is_loose || !*unit.text ? (Word){"1"} : unit;
}
