/* Building strings. */
#pragma once

#include "base/pool.h"

#include <stdio.h>

typedef VECTOR(char) Text;

void text_add(Text *text, const char *format, ...) PRINTF_LIKE(2);
/* In double quotes, with escapes that both JSON and YAML read. */
void text_add_quoted(Text *text, const char *string);
/* Adds a name in single quotes, after a comma unless it is the first. A name that is there is left out. */
void text_add_listed(Text *list, const char *name);
/* Moves the string into `pool` and empties `text`. */
char *text_finish(Text *text, Pool *pool);
/* Writes a report unless `out` is NULL. */
void text_print(FILE *out, const char *string, Error *error);
/* The width of a table's column that must also hold `entry`. */
int width_to_fit(int width, const char *entry);

/* Returned by value, so that several can stand in one printf. */
typedef struct {
    char text[48];
} Word;

/* The fewest digits that read back as the same double. */
Word word_exact(double value);
Word word_bytes(double bytes);
Word word_seconds(double seconds);

/* The candidate that `word` is most likely a misspelling of, or NULL. */
const char *closest_word(const char *word, const char *const *candidates, size_t count);
