/* Reduces a word to a form that all its spellings share. */
#include "reader/spelling.h"

#include "base/text.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    const char *written, *meant;
} Respelling;

static const Respelling letters[] = {{"\u03c4", "tau"},    {"\u03b7", "eta"},   {"\u03b2", "beta"},
                                     {"\u0394t", "dt"},    {"\u0394", "delta"}, {"\u2206", "delta"},
                                     {"\u03c3", "sigma"},  {"\u03bc", "mu"},    {"\u00b5", "mu"},
                                     {"\u03bb", "lambda"}, {"\u03b1", "alpha"}, {"\u03b8", "theta"}};

static const Respelling synonyms[] = {{"n", "size"},   {"q", "fraction"},      {"c", "correlation"},
                                      {"rx", "rate"},  {"taub", "tausyn"},     {"mu", "mean"},
                                      {"std", "sd"},   {"stdev", "sd"},        {"stddev", "sd"},
                                      {"sigma", "sd"}, {"gaussian", "normal"}, {"normalize", "normalise"}};

/* The Greek letter that `word` starts with, or NULL. */
static const Respelling *greek_letter(const char *word) {
    for (size_t i = 0; (unsigned char)*word >= 0x80 && i < LENGTH(letters); i++)
        if (strncmp(word, letters[i].written, strlen(letters[i].written)) == 0)
            return &letters[i];
    return NULL;
}

/* A word too long for this is cut, and then matches no key of poise's. */
static Word plain_form(const char *word, size_t length) {
    Word plain;
    char *next = plain.text, *last = plain.text + sizeof plain.text - 1;
    for (const char *at = word; at < word + length; at++) {
        const Respelling *letter = greek_letter(at);
        if (letter) {
            for (const char *meant = letter->meant; *meant && next < last;)
                *next++ = *meant++;
            at += strlen(letter->written) - 1;
        } else if (next < last && *at != '_' && *at != '-' && *at != ' ') {
            *next++ = (char)(*at >= 'A' && *at <= 'Z' ? *at - 'A' + 'a' : *at);
        }
    }
    *next = 0;
    for (size_t i = 0; i < LENGTH(synonyms); i++)
        if (*plain.text == *synonyms[i].written && strcmp(plain.text, synonyms[i].written) == 0)
            snprintf(plain.text, sizeof plain.text, "%s", synonyms[i].meant);
    return plain;
}

/* The letter that a word's plain form starts with, or 0 if that takes more than a look. */
static char plain_initial(const char *word) {
    const char letter = (char)(*word | ('a' - 'A'));
    const bool is_synonym =
        (letter == 'n' || letter == 'q') ? (word[1] | ('a' - 'A')) < 'a' || word[1] == '_' : letter == 'g';
    return (char)(letter >= 'a' && letter <= 'z' && !is_synonym ? letter : 0);
}

bool spelled_alike(const char *a, const char *b) {
    if (plain_initial(a) && plain_initial(b) && plain_initial(a) != plain_initial(b))
        return false;
    return strcmp(a, b) == 0 || strcmp(plain_form(a, strlen(a)).text, plain_form(b, strlen(b)).text) == 0;
}

bool spelled_as_any(const char *word, const char *words) {
    for (size_t length = 0; word && *words; words += length + (words[length] == ' ')) {
        length = strcspn(words, " ");
        if (strlen(word) == length && strncasecmp(word, words, length) == 0)
            return true;
    }
    return false;
}
