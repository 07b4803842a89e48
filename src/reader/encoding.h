/* From the bytes that editors and spreadsheets save to UTF-8. */
#pragma once

#include "base/text.h"

enum { MAX_MODEL_BYTES = 64 << 20 };

/* Reads UTF-8 or UTF-16, with any line ends, and with any bytes in comments. Minus signs, quotes and spaces
 * pasted from typeset text become ASCII. Returns NULL on failure; `source` names the text in messages. */
char *encoding_normalise(Pool *pool, const char *bytes, size_t count, const char *source, Error *error);

typedef enum { UTF8, UTF16_LITTLE, UTF16_BIG } Encoding;

/* From a file's first bytes. */
Encoding encoding_detect(const char *bytes, size_t count);
/* Adds the bytes with plain minus signs and spaces. One that is not UTF-8 is taken for Latin-1. */
void encoding_add_plain(Text *text, const char *bytes, size_t count, Encoding encoding);

/* A model, or another small text. Reads one byte past MAX_MODEL_BYTES, so that an endless file is refused
 * like a large one. `what` names it in the message. */
char *encoding_read_file(Pool *pool, const char *path, const char *what, size_t *count, Error *error);
