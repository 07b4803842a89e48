/* A `rate` or an `amplitude` that is an expression, or differs between cells. */
#pragma once

#include "model/file/sections.h"

/* NULL on failure. */
Course *stimulus_values_read(Reader *reader, const Node *node, const Stimulus *stimulus);
