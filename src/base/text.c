/* Builds strings, puts numbers into words, and finds the word that a misspelling is closest to. */
#include "base/text.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void text_add(Text *text, const char *format, ...) {
    enum { USUAL_LENGTH = 64 };
    for (size_t length = USUAL_LENGTH;;) {
        RESERVE(*text, text->count + length + 1);
        va_list arguments;
        va_start(arguments, format);
        length =
            (size_t)vsnprintf(text->items + text->count, text->capacity - text->count, format, arguments);
        va_end(arguments);
        if (text->count + length < text->capacity) {
            text->count += length;
            return;
        }
    }
}

static void text_add_bytes(Text *text, const char *bytes, size_t count) {
    RESERVE(*text, text->count + count + 1);
    if (count)
        memcpy(text->items + text->count, bytes, count);
    text->count += count;
    text->items[text->count] = '\0';
}

void text_add_quoted(Text *text, const char *string) {
    text_add(text, "\"");
    for (const char *at = string; *at; at++) {
        if (*at == '"' || *at == '\\')
            text_add(text, "\\%c", *at);
        else if ((unsigned char)*at < ' ' || *at == 0x7f)
            text_add(text, "\\u%04x", (unsigned)*at);
        else
            text_add_bytes(text, at, 1);
    }
    text_add(text, "\"");
}

void text_add_listed(Text *list, const char *name) {
    char quoted[128];
    snprintf(quoted, sizeof quoted, "'%.100s'", name);
    if (!list->count || !strstr(list->items, quoted))
        text_add(list, "%s%s", list->count ? ", " : "", quoted);
}

char *text_finish(Text *text, Pool *pool) {
    text_add_bytes(text, "", 0);
    char *string = pool_copy(pool, text->items, text->count + 1, 1);
    free(text->items);
    *text = (Text){0};
    return string;
}

void text_print(FILE *out, const char *string, Error *error) {
    if (out && (fputs(string, out) == EOF || fflush(out) != 0))
        error_set(error, STATUS_FAILURE, "cannot write the report: %s", strerror(errno));
}

int width_to_fit(int width, const char *entry) {
    return GREATER(width, (int)strlen(entry));
}

Word word_exact(double value) {
    Word word;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(word.text, sizeof word.text, "%.*g", digits, value);
        if (strtod(word.text, NULL) == value)
            break;
    }
    /* YAML 1.1 readers take 1e-05 for a string, but not 1.0e-05. */
    char *exponent = strchr(word.text, 'e');
    if (exponent && !strchr(word.text, '.')) {
        memmove(exponent + 2, exponent, strlen(exponent) + 1);
        exponent[0] = '.';
        exponent[1] = '0';
    }
    return word;
}

Word word_bytes(double bytes) {
    static const char *const units[] = {"B", "kB", "MB", "GB", "TB", "PB", "EB"};
    size_t unit = 0;
    for (; bytes >= 999.5 && unit + 1 < LENGTH(units); unit++)
        bytes /= 1000;
    Word word;
    snprintf(word.text, sizeof word.text, "%.3g %s", bytes, units[unit]);
    return word;
}

Word word_seconds(double seconds) {
    Word word;
    if (seconds < 120)
        snprintf(word.text, sizeof word.text, "%.3g s", seconds);
    else if (seconds < 7200)
        snprintf(word.text, sizeof word.text, "%.3g min", seconds / 60);
    else
        snprintf(word.text, sizeof word.text, "%.1f h", seconds / 3600);
    return word;
}

enum { LONGEST_WORD = 63 };

static size_t edit_distance(const char *a, const char *b) {
    size_t row[LONGEST_WORD + 1];
    size_t length = strnlen(b, LONGEST_WORD);
    for (size_t k = 0; k <= length; k++)
        row[k] = k;
    for (size_t i = 0; a[i] && i < LONGEST_WORD; i++) {
        size_t diagonal = row[0]++;
        for (size_t k = 1; k <= length; k++) {
            size_t replace = diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[k - 1]));
            diagonal = row[k];
            row[k] = LESSER(replace, LESSER(row[k], row[k - 1]) + 1);
        }
    }
    return row[length];
}

const char *closest_word(const char *word, const char *const *candidates, size_t count) {
    const char *closest = NULL;
    size_t least = strlen(word) < 4 ? 2 : 3 + strlen(word) / 8;
    for (size_t i = 0; i < count; i++) {
        size_t distance = edit_distance(word, candidates[i]);
        if (distance < least) {
            least = distance;
            closest = candidates[i];
        }
    }
    return closest;
}
