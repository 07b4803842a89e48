/* The `sweep` section: a list of values for each of some key paths. Its points are all their combinations,
 * with the last key changing fastest. */
#pragma once

#include "base/warnings.h"
#include "reader/tree.h"

enum { MAX_SWEEP_POINTS = 100000 };

/* 0 for a model without a sweep. */
bool sweep_count(const Node *root, size_t *count, Error *error);

/* A copy of the model at one point, or NULL. `*values` gets that point's keys and values as a JSON object. */
Node *sweep_point(Pool *pool, const Node *root, size_t point, const char **values, Warnings *warnings,
                  Error *error);
