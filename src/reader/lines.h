/* Reads a text file of any size line by line, whatever its encoding and its line ends. */
#pragma once

#include "base/slice.h"
#include "reader/encoding.h"

#include <stdint.h>

typedef struct {
    const char *path;
    Error *error;
    uint64_t number; /* of the last line, from 1 */
    FILE *file;
    Encoding encoding;
    Text buffer, plain;
    size_t next;                /* where the next line starts in the buffer */
    uint64_t buffer_place, end; /* in the file: of the buffer, and from which on no line is given */
    bool after_return;
} Lines;

/* Close it whether or not this succeeds. */
bool lines_open(Lines *lines, const char *path, Error *error);
/* The next line in UTF-8, with plain minus signs and spaces. The caller may change it. NULL at the end, or on
 * failure. */
char *lines_next(Lines *lines);
/* Cuts the lines that are left into parts of equal bytes, and keeps one. Their numbers then mean nothing.
 * False for an encoding that cannot be cut. */
bool lines_keep_part(Lines *lines, Share part);
void lines_close(Lines *lines);
