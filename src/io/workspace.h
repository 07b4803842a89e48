/* The folder RESULT.state beside a result, which holds the lock, the checkpoints and the output so far.
 * Nothing here is collective: rank 0 alone changes the folder. */
#pragma once

#include "base/pool.h"

#include <stdint.h>

typedef enum {
    ENTRY_CHECKPOINT, /* numbered by step */
    ENTRY_FINAL,      /* the checkpoint at the end of a finished run, by step */
    ENTRY_BASE,       /* that run's result, while it is being extended, by step */
    ENTRY_PART,       /* output, numbered from 0 */
    ENTRY_KINDS
} EntryKind;

typedef struct {
    EntryKind kind;
    int64_t number;
} Entry;

typedef VECTOR(Entry) Entries;

typedef struct {
    Pool pool;
    const char *result, *folder;
    int lock; /* a descriptor, or -1 */
} Workspace;

Workspace workspace_of(const char *result);
/* Creates the folder if need be. Fails if another job holds it. */
bool workspace_lock(Workspace *workspace, Error *error);
/* Unlocks, and removes the folder if nothing is left in it. */
void workspace_close(Workspace *workspace);

const char *workspace_path(const Workspace *workspace, Pool *pool, Entry entry);
/* Newest first. The caller frees the items. */
Entries workspace_checkpoints(const Workspace *workspace);
/* Removes temporary files, and every entry that `keep` turns down. */
void workspace_prune(const Workspace *workspace, bool (*keep)(Entry entry, const void *context),
                     const void *context);
/* Keeps only the final checkpoint at `step`. */
void workspace_keep_final(const Workspace *workspace, int64_t step);

bool path_exists(const char *path);
