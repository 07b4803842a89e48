/* Units, by symbol or by name, and their products and quotients: "ms", "*hertz", "mV / ms", "spikes/s". */
#pragma once

#include <stdbool.h>

/* The unit is 10^power * times / over * mV^volts * ms^seconds * pA^amperes. The power of ten stands apart so
 * that it can go into a number's text before that is converted, which makes 0.01 kHz and 10 Hz the same
 * double. */
typedef struct {
    int volts, seconds, amperes, power;
    double times, over;
} Unit;

/* One named unit, whose case counts. */
bool unit_find(const char *name, Unit *unit);
/* Returns NULL, or else what is wrong. Case is ignored, so `siemens` says what "ns" and "ms" mean. */
const char *unit_parse(const char *text, bool siemens, Unit *unit);
