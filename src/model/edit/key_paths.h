/* Changes to a model's tree at a dotted key path, by --set, by a sweep or during a run. */
#pragma once

#include "base/warnings.h"
#include "reader/tree.h"

/* A change creates missing parents, and warns of an earlier change that it overrides. */
bool change_by_set(Pool *pool, Node *root, const char *assignment, Warnings *warnings, Error *error);
bool change_by_sweep(Pool *pool, Node *root, const char *path, const Node *value, Warnings *warnings,
                     Error *error);
/* The entry's key is the path. */
bool change_during_run(Pool *pool, Node *root, const Node *entry, Error *error);

/* The length of the key that `path` starts with. Names may hold dots, so an existing key goes first. */
size_t key_path_first_length(const Node *map, const char *path);
