/* The model as a fresh run would have it, for the commands that simulate nothing. */
#pragma once

#include "job/load/model_source.h"

/* Also prints the warnings that the run would. The caller frees `loaded` either way. */
bool preview_load(const Source *source, int64_t point, Loaded *loaded, Error *error);
