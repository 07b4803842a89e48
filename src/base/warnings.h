/* What was allowed but is probably not meant. A run stores these in its result, as few read a batch log. */
#pragma once

#include "base/text.h"

/* One warning to a line. A zeroed list is empty. */
typedef struct {
    Text lines;
    size_t shown; /* bytes */
} Warnings;

/* Adding a warning that is there already does nothing. */
void warnings_add(Warnings *warnings, const char *format, ...) PRINTF_LIKE(2);
void warnings_add_lines(Warnings *warnings, const char *lines);

const char *warnings_lines(const Warnings *warnings);
/* Prints those that have not been printed yet, on standard error. */
void warnings_show(Warnings *warnings);
void warnings_free(Warnings *warnings);
