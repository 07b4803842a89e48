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
    ENTRY_RUNAWAY,    /* the result of an extension that ran away, by step */
    ENTRY_ORPHAN,     /* a final checkpoint or a base whose result has gone, numbered from 0 */
    ENTRY_KINDS
} EntryKind;

typedef struct {
    EntryKind kind;
    int64_t number;
} Entry;

typedef VECTOR(Entry) Entries;

typedef struct {
    Pool pool;
    const char *given;           /* the output as the user named it */
    const char *result, *folder; /* at the end of any symbolic links */
    int lock;                    /* a descriptor, or -1 */
} Workspace;

Workspace workspace_of(const char *output);
/* Creates the folder if need be. Fails if another job holds it, or if it is another result's. */
bool workspace_lock(Workspace *workspace, Error *error);
/* Unlocks, and removes the folder if nothing is left in it. */
void workspace_close(Workspace *workspace);

/* For a result that was moved and left a link behind: makes the folder beside that link the result's own. */
void workspace_adopt_folder(Workspace *workspace);
/* Fails unless a file can be moved from the folder to the result's place, as every result is. */
bool workspace_can_publish(Workspace *workspace, Error *error);

const char *workspace_path(const Workspace *workspace, Pool *pool, Entry entry);
/* Of the file that a running job reports in. Closing a locked workspace removes it. */
const char *workspace_progress_path(Workspace *workspace);
bool workspace_has(const Workspace *workspace, Entry entry);
/* For reading: also looks beside the links that lead to the result, and beside a result that is a base. */
const char *workspace_find(const Workspace *workspace, Pool *pool, Entry entry);

/* The highest number first. The caller frees the items. */
Entries workspace_list(const Workspace *workspace);
/* The highest number of a kind, or 0 if there is none. */
int64_t workspace_newest(const Workspace *workspace, EntryKind kind);
/* Removes temporary files, and every entry that `keep` turns down. */
void workspace_prune(const Workspace *workspace, bool (*keep)(Entry entry, const void *context),
                     const void *context);
/* Gives the file `from` the further name `to`, in one step. It is copied where there are no hard links. */
bool workspace_duplicate(const Workspace *workspace, const char *from, const char *to, Error *error);
