/* What results and checkpoints both carry: their kind, a format version, and the model. */
#pragma once

#include "io/h5.h"

void format_write(File *file, const char *kind, int version, const char *model_text);
/* Returns the model's text. Fails unless the file is of that kind, no newer, and the text is whole. */
const char *format_read(File *file, const char *kind, int version, Pool *pool);
