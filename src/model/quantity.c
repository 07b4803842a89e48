#include "model/quantity.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The power of ten goes into the text before it is converted, so 0.01 kHz and 10 Hz are the same double. */
typedef struct {
    const char *name;
    Dimension dimension;
    int power;
    double factor;
} Unit;

static const Unit units[] = {
    {"", UNIT_NONE, 0, 1},        {"", UNIT_VOLTAGE, 0, 1},      {"mV", UNIT_VOLTAGE, 0, 1},
    {"us", UNIT_TIME, -3, 1},     {"\u00b5s", UNIT_TIME, -3, 1}, {"\u03bcs", UNIT_TIME, -3, 1},
    {"ms", UNIT_TIME, 0, 1},      {"s", UNIT_TIME, 3, 1},        {"min", UNIT_TIME, 4, 6},
    {"h", UNIT_TIME, 5, 36},      {"Hz", UNIT_RATE, -3, 1},      {"kHz", UNIT_RATE, 0, 1},
    {"mV/ms", UNIT_CURRENT, 0, 1}};

enum { LONGEST_NUMBER = 80 };

typedef struct {
    char digits[LONGEST_NUMBER + 2]; /* sign, digits and point */
    long exponent;
    const char *unit;
} Number;

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static const char *split_number(const char *text, Number *number) {
    *number = (Number){0};
    const char *at = text + strspn(text, " ");
    size_t length = 0, digits = 0;
    if (*at == '-' || *at == '+')
        number->digits[length++] = *at++;
    if (at[0] == '0' && is_digit(at[1]))
        return "a leading zero means octal to some YAML readers";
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
        return "a comma is ambiguous: write a decimal point, and no thousands separator";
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
    for (size_t i = 0; i < LENGTH(units); i++) {
        if (units[i].dimension != dimension || strcasecmp(units[i].name, number.unit) != 0)
            continue;
        char scaled[2 * LONGEST_NUMBER];
        snprintf(scaled, sizeof scaled, "%se%ld", number.digits, number.exponent + units[i].power);
        errno = 0;
        *value = strtod(scaled, NULL) * units[i].factor + 0.0;
        bool fits = errno == 0 && (*value == 0 || (fabs(*value) >= 1e-30 && fabs(*value) <= 1e30));
        return fits ? NULL : "its magnitude is outside 1e-30 to 1e30";
    }
    if (!*number.unit)
        return "the unit is missing";
    return dimension == UNIT_NONE ? "that is not a plain number" : "the unit does not fit";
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
    static const char *const expected[] = {[UNIT_NONE] = "a number",
                                           [UNIT_VOLTAGE] = "a number in mV",
                                           [UNIT_TIME] = "a time with a unit (us, ms, s, min or h)",
                                           [UNIT_RATE] = "a rate with a unit (Hz or kHz)",
                                           [UNIT_CURRENT] = "a current with its unit (mV/ms)"};
    return expected[dimension];
}

static Word with_unit(double value, const char *unit) {
    Word word;
    snprintf(word.text, sizeof word.text, "%.32s%s", word_exact(value).text, unit);
    return word;
}

Word quantity_format(double value, Dimension dimension) {
    static const char *const base_units[] = {[UNIT_NONE] = "",
                                             [UNIT_VOLTAGE] = "",
                                             [UNIT_TIME] = " ms",
                                             [UNIT_RATE] = " kHz",
                                             [UNIT_CURRENT] = " mV/ms"};
    Word familiar;
    snprintf(familiar.text, sizeof familiar.text, "%.15g %s",
             dimension == UNIT_RATE ? value * 1000 : value / 1000, dimension == UNIT_RATE ? "Hz" : "s");
    double parsed = 0;
    if ((dimension == UNIT_RATE || value >= 1000) && !quantity_parse(familiar.text, dimension, &parsed) &&
        parsed == value)
        return familiar;
    return with_unit(value, base_units[dimension]);
}
