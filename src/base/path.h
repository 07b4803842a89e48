/* Paths as people give them: with a ~, or through symbolic links. */
#pragma once

#include "base/pool.h"

/* Hosts cache names, so another host's changes may not show for a minute. This asks afresh about the path and
 * its folder. The next three do so too. */
void path_refresh(const char *path);
/* Returns whether it has come within so many seconds. */
bool path_await(const char *path, double seconds);
bool path_exists(const char *path);
/* False unless both exist. */
bool path_same_file(const char *a, const char *b);

/* Expands a leading ~ or ~user, as a shell does not after `=` or within quotes. NULL stays NULL. */
const char *path_expand(Pool *pool, const char *path);

/* Where a symbolic link points, or NULL if `path` is none. */
const char *path_link_target(Pool *pool, const char *path);
/* The name at the end of a chain of symbolic links, which need not exist yet. */
const char *path_follow(Pool *pool, const char *path);

/* The part after the last slash. */
const char *path_name(const char *path);
/* The path of `name` in the folder that holds `path`. */
const char *path_beside(Pool *pool, const char *path, const char *name);

/* In `folder`, under a name that no process on any host has used before. */
const char *path_temporary(Pool *pool, const char *folder);

enum { MAX_LINKS = 40 }; /* as many as Linux follows */
