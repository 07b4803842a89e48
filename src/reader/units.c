/* Reads a unit as a product of powers of named units. */
#include "reader/units.h"

#include "base/pool.h"
#include "reader/spelling.h"

#include <stdio.h>
#include <string.h>

static const struct {
    const char *names;
    int volts, seconds, power;
    double factor;
    int amperes;
} known[] = {
    {"ns nsec nsecond nanosecond nanoseconds", 0, 1, -6, 1},
    {"us \u00b5s \u03bcs usec usecs \u00b5sec \u03bcsec usecond microsecond microseconds", 0, 1, -3, 1},
    {"ms msec msecs msecond mseconds millisecond milliseconds", 0, 1, 0, 1},
    {"s sec secs second seconds", 0, 1, 3, 1},
    {"ks ksecond", 0, 1, 6, 1},
    {"min mins minute minutes", 0, 1, 4, 6},
    {"h hr hrs hour hours", 0, 1, 5, 36},
    {"d day days", 0, 1, 5, 864},
    {"mhertz millihertz", 0, -1, -6, 1},
    {"Hz hertz", 0, -1, -3, 1},
    {"kHz khertz kilohertz", 0, -1, 0, 1},
    {"uV \u00b5V \u03bcV uvolt microvolt microvolts", 1, 0, -3, 1},
    {"mV mvolt mvolts millivolt millivolts", 1, 0, 0, 1},
    {"V volt volts", 1, 0, 3, 1},
    {"1 spike spikes sp spk spks", 0, 0, 0, 1},
    {"% percent", 0, 0, -2, 1},
    {"pA pamp picoamp picoamps picoampere picoamperes", 0, 0, 0, 1, 1},
    {"nA namp nanoamp nanoamps nanoampere nanoamperes", 0, 0, 3, 1, 1},
    {"uA \u00b5A \u03bcA uamp microamp microampere", 0, 0, 6, 1, 1},
    {"A amp ampere", 0, 0, 12, 1, 1},
    {"ohm", 1, 0, -9, 1, -1},
    {"kohm", 1, 0, -6, 1, -1},
    {"Mohm", 1, 0, -3, 1, -1},
    {"Gohm", 1, 0, 0, 1, -1},
    {"pF pfarad picofarad picofarads", -1, 1, 0, 1, 1},
    {"nF nfarad nanofarad nanofarads", -1, 1, 3, 1, 1},
    {"uF \u00b5F \u03bcF ufarad microfarad microfarads", -1, 1, 6, 1, 1},
    {"F farad", -1, 1, 12, 1, 1},
    {"pS psiemens picosiemens", -1, 0, -3, 1, 1},
    {"nS nsiemens nanosiemens", -1, 0, 0, 1, 1},
    {"uS \u00b5S \u03bcS usiemens microsiemens", -1, 0, 3, 1, 1},
    {"mS msiemens millisiemens", -1, 0, 6, 1, 1},
    {"S siemens", -1, 0, 9, 1, 1},
};

enum { MAX_FACTORS = 8 };

static bool skip(const char **text, const char *prefix) {
    bool found = strncasecmp(*text, prefix, strlen(prefix)) == 0;
    *text += found ? strlen(prefix) : 0;
    return found;
}

/* Passes over what joins two factors, and returns -1 if that divides. */
static int read_operator(const char **text) {
    *text += strspn(*text, " \t");
    int sign = skip(text, "/") || skip(text, "per ") ? -1 : 1;
    if (sign > 0 && !skip(text, "*"))
        skip(text, "\u00b7");
    *text += strspn(*text, " \t");
    return sign;
}

static bool skip_inverse(const char **text) {
    return skip(text, "^-1") || skip(text, "**-1") || skip(text, " ** -1") || skip(text, "-1") ||
           skip(text, "\u207b\u00b9");
}

static size_t unit_name_length(const char *text) {
    size_t length = 0;
    for (const char *at = text; *at && !strchr(" \t*/", *at); at = text + ++length)
        if (skip_inverse(&at) || skip(&at, "\u00b7"))
            break;
    return length;
}

static const char *multiply(Unit *unit, const char *name, int exponent, bool siemens) {
    /* Case tells milli from mega, and nobody who writes Ms or MV means mega. With hertz either may be meant.
     */
    if (strcmp(name, "mHz") == 0)
        name = "millihertz";
    else if (strcasecmp(name, "mhz") == 0)
        return "that may be milli- or megahertz: write mHz for millihertz, or use Hz or kHz";
    siemens &= strcmp(name, "ms") != 0 && strcmp(name, "s") != 0; /* far likelier a time in the wrong place */
    for (size_t tried = 0; tried < LENGTH(known); tried++) {
        size_t i = siemens ? LENGTH(known) - 1 - tried : tried; /* times come first, and conductances last */
        if (!spelled_as_any(name, known[i].names))
            continue;
        unit->volts += exponent * known[i].volts;
        unit->seconds += exponent * known[i].seconds;
        unit->amperes += exponent * known[i].amperes;
        unit->power += exponent * known[i].power;
        *(exponent > 0 ? &unit->times : &unit->over) *= known[i].factor;
        return NULL;
    }
    return "that unit is not known";
}

bool unit_find(const char *name, Unit *unit) {
    name = strcmp(name, "mHz") == 0 ? "millihertz" : name;
    const size_t length = strlen(name);
    for (size_t i = 0; i < LENGTH(known); i++) {
        for (const char *word = known[i].names; *word; word += strcspn(word, " "), word += *word == ' ') {
            if (strcspn(word, " ") == length && strncmp(word, name, length) == 0) {
                *unit = (Unit){known[i].volts, known[i].seconds, known[i].amperes,
                               known[i].power, known[i].factor,  1};
                return true;
            }
        }
    }
    return false;
}

const char *unit_parse(const char *text, bool siemens, Unit *unit) {
    *unit = (Unit){.times = 1, .over = 1};
    const char *problem = NULL;
    for (int factors = 0; !problem && text[strspn(text, " \t")]; factors++) {
        int exponent = read_operator(&text);
        size_t length = unit_name_length(text);
        char name[24];
        snprintf(name, sizeof name, "%.*s", (int)LESSER(length, sizeof name), text);
        text += length;
        exponent *= skip_inverse(&text) ? -1 : 1;
        /* In "1 1 s" the second number is a slip, and not the 1 of 1/s. */
        bool stray = factors == MAX_FACTORS || (*name == '1' && text[strspn(text, " ")] != '/');
        problem = multiply(unit, stray ? "" : name, exponent, siemens);
    }
    return problem;
}
