/* What results and checkpoints both carry: their kind, a format version, the model and warnings. */
#pragma once

#include "io/hdf5/h5.h"

/* The kind alone, with a number that no other file has. By that a reader knows that a file which a result
 * points into has not been replaced. */
void format_write_kind(File *file, const char *kind);
/* 0 for a file that has none. */
uint64_t format_file_id(File *file);

void format_write(File *file, const char *kind, int version, const char *model_text, const char *warnings);
/* Returns the model's text. Fails unless the file is of that kind, no newer, and the text is whole. */
const char *format_read(File *file, const char *kind, int version, Pool *pool);
