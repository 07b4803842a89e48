/* Parses and prints numbers with their units. */
#include "reader/quantity.h"

#include "reader/spelling.h"
#include "reader/units.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    int volts, seconds;
    const char *base_unit, *expected, *if_bare;
    int amperes;
} dimensions[] = {[UNIT_NONE] = {0, 0, "", "a number"},
                  [UNIT_VOLTAGE] = {1, 0, "", "a number in mV"},
                  [UNIT_TIME] = {0, 1, " ms", "a time with a unit (us, ms, s, min or h)",
                                 "the unit is missing; write it after the number, as in 5 ms or 5 s"},
                  [UNIT_RATE] = {0, -1, " kHz", "a rate with a unit (Hz or kHz)",
                                 "the unit is missing; write it after the number, as in 10 Hz"},
                  [UNIT_CURRENT] = {1, -1, " mV/ms", "a current with its unit (mV/ms, or pA)",
                                    "the unit is missing; write it after the number, as in 0.5 mV/ms"},
                  [UNIT_AMPERES] = {0, 0, " pA", "a current with a unit (pA or nA)",
                                    "the unit is missing; write it after the number, as in 200 pA", 1},
                  [UNIT_CONDUCTANCE] = {-1, 0, " nS", "a conductance with a unit (nS or uS)",
                                        "the unit is missing; write it after the number, as in 4 nS", 1},
                  [UNIT_CAPACITANCE] = {-1, 1, " pF", "a capacitance with a unit (pF or nF)",
                                        "the unit is missing; write it after the number, as in 200 pF", 1}};

enum { LONGEST_NUMBER = 80 };

typedef struct {
    char digits[LONGEST_NUMBER + 2]; /* sign, digits and point */
    long exponent;
    const char *unit;
} Number;

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

int quantity_infinity(const char *text) {
    int sign = *text == '-' ? -1 : 1;
    text += *text == '-' || *text == '+';
    size_t length = strcspn(text, " *");
    char word[16];
    snprintf(word, sizeof word, "%.*s", (int)LESSER(length, sizeof word), text);
    bool infinite = spelled_as_any(word, "inf .inf infinity infinite \u221e") &&
                    !unit_parse(text + length, false, &(Unit){0});
    return infinite ? sign : 0;
}

static const char *split_number(const char *text, Number *number) {
    *number = (Number){0};
    const char *at = text + strspn(text, " ");
    size_t length = 0, digits = 0;
    if (*at == '-' || *at == '+')
        number->digits[length++] = *at++;
    const char *after_digits = at + strspn(at, "0123456789");
    if (after_digits > at && *after_digits == ':')
        return "a colon may stand after hours or after minutes: write one number with its unit, as in 90 min";
    if (at[0] == '0' && is_digit(at[1]))
        return "a leading zero means octal to some YAML readers: leave it out";
    for (bool point = false; length < LONGEST_NUMBER; at++) {
        if (*at == '_' && digits && is_digit(at[-1]) && is_digit(at[1]))
            continue;
        if (!is_digit(*at) && (*at != '.' || point))
            break;
        point |= *at == '.';
        digits += is_digit(*at);
        number->digits[length++] = *at;
    }
    if (*at == ',' && is_digit(at[1]))
        return "a comma is ambiguous: write a decimal point, no thousands separator, and a list in "
               "[brackets]";
    if (!digits && quantity_infinity(text))
        return "it must be finite";
    if (!digits && spelled_as_any(text, "none"))
        return "that is not a number; for the default, write null or leave the key out";
    if (!digits || length == LONGEST_NUMBER)
        return "that is not a number";
    if ((*at == 'e' || *at == 'E') &&
        (is_digit(at[1]) || ((at[1] == '-' || at[1] == '+') && is_digit(at[2])))) {
        char *end = NULL;
        long exponent = strtol(at + 1, &end, 10);
        number->exponent = GREATER(-9999, LESSER(exponent, 9999));
        at = end;
    }
    number->unit = at + strspn(at, " \t");
    return NULL;
}

const char *quantity_parse(const char *text, Dimension dimension, double *value) {
    Number number;
    const char *problem = split_number(text, &number);
    if (problem)
        return problem;
    Unit unit;
    problem = unit_parse(number.unit, dimension == UNIT_CONDUCTANCE, &unit);
    bool bare = !*number.unit, zero = !number.digits[strspn(number.digits, "+-.0")];
    bool fits = unit.volts == dimensions[dimension].volts && unit.seconds == dimensions[dimension].seconds &&
                unit.amperes == dimensions[dimension].amperes;
    if (bare && !zero && dimensions[dimension].if_bare)
        return dimensions[dimension].if_bare;
    if (!bare && (problem || !fits) && dimension == UNIT_NONE)
        return "that is not a plain number";
    if (!bare && (problem || !fits))
        return problem ? problem : "the unit does not fit";
    char scaled[2 * LONGEST_NUMBER];
    snprintf(scaled, sizeof scaled, "%se%ld", number.digits, number.exponent + unit.power);
    errno = 0;
    *value = strtod(scaled, NULL) * unit.times / unit.over + 0.0;
    bool in_range = errno == 0 && (*value == 0 || (fabs(*value) >= 1e-30 && fabs(*value) <= 1e30));
    return in_range ? NULL : "its magnitude is outside 1e-30 to 1e30";
}

bool quantity_is_bare(const char *text) {
    Number number;
    return !split_number(text, &number) && !*number.unit;
}

double quantity_unit_scale(const char *text, Dimension dimension) {
    Number number;
    char one[2 * LONGEST_NUMBER];
    double scale = 1;
    snprintf(one, sizeof one, "1 %s", split_number(text, &number) ? "" : number.unit);
    return quantity_parse(one, dimension, &scale) ? 1 : scale;
}

double quantity_scaled(double value, double unit_scale) {
    Word digits;
    snprintf(digits.text, sizeof digits.text, "%.15g", value * unit_scale);
    return unit_scale == 1 ? value : strtod(digits.text, NULL);
}

const char *integer_parse(const char *text, uint64_t *value) {
    Number number;
    const char *problem = split_number(text, &number);
    if (problem)
        return problem;
    if (*number.unit || number.digits[0] == '-')
        return *number.unit ? "that is not a plain number" : "it is negative";
    /* Digit by digit, as a double would lose the low bits of a seed. */
    const char *digits = number.digits + (number.digits[0] == '+');
    long whole_digits = (long)strcspn(digits, ".") + number.exponent;
    *value = 0;
    for (long place = 0; *digits || place < whole_digits; place++) {
        digits += *digits == '.';
        uint64_t digit = *digits ? (uint64_t)(*digits++ - '0') : 0;
        if (place >= whole_digits && digit)
            return "it has a fractional part";
        if (place < whole_digits &&
            (__builtin_mul_overflow(*value, 10, value) || __builtin_add_overflow(*value, digit, value)))
            return "it does not fit in 64 bits";
    }
    return NULL;
}

const char *quantity_expected(Dimension dimension) {
    return dimensions[dimension].expected;
}

static Word with_unit(double value, const char *unit) {
    Word word;
    snprintf(word.text, sizeof word.text, "%.32s%s", word_exact(value).text, unit);
    return word;
}

Word quantity_format(double value, Dimension dimension) {
    Word familiar;
    snprintf(familiar.text, sizeof familiar.text, "%.15g %s",
             dimension == UNIT_RATE ? value * 1000 : value / 1000, dimension == UNIT_RATE ? "Hz" : "s");
    double parsed = 0;
    if ((dimension == UNIT_RATE || (dimension == UNIT_TIME && value >= 1000)) &&
        !quantity_parse(familiar.text, dimension, &parsed) && parsed == value)
        return familiar;
    return with_unit(value, dimensions[dimension].base_unit);
}
