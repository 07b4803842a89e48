/* Changes to a model's tree at a dotted key path, by --set or by a sweep. */
#pragma once

#include "base/warnings.h"
#include "reader/tree.h"

/* A change creates missing parents, and warns of an earlier change that it overrides. */
bool change_by_set(Pool *pool, Node *root, const char *assignment, Warnings *warnings, Error *error);
bool change_by_sweep(Pool *pool, Node *root, const char *path, const Node *value, Warnings *warnings,
                     Error *error);
