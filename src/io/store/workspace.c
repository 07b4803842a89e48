/* Locks, lists and prunes a result's state folder. */
#include "io/store/workspace.h"

#include "base/path.h"
#include "io/hdf5/syncing.h"
#include "io/store/lock.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#define SUFFIX ".state"

static const char *const prefixes[ENTRY_KINDS] = {"checkpoint-", "final-",   "base-",
                                                  "part-",       "runaway-", "orphan-"};

Workspace workspace_of(const char *output) {
    Workspace workspace = {.lock = -1};
    workspace.given = pool_format(&workspace.pool, "%s", output);
    path_refresh(workspace.given);
    workspace.result = path_follow(&workspace.pool, workspace.given);
    workspace.folder = pool_format(&workspace.pool, "%s" SUFFIX, workspace.result);
    return workspace;
}

const char *workspace_progress_path(Workspace *workspace) {
    return pool_format(&workspace->pool, "%s/progress.jsonl", workspace->folder);
}

/* The other result that a linked folder is named after, or NULL. Sharing it would cost that one its weights.
 */
static const char *other_owner(Workspace *workspace) {
    const char *folder = path_follow(&workspace->pool, workspace->folder), *suffix = strrchr(folder, '.');
    if (folder == workspace->folder || !suffix || strcmp(suffix, SUFFIX) != 0)
        return NULL;
    const char *owner = pool_format(&workspace->pool, "%.*s", (int)(suffix - folder), folder);
    char theirs[PATH_MAX], ours[PATH_MAX];
    return realpath(owner, theirs) && !(realpath(workspace->result, ours) && strcmp(ours, theirs) == 0)
               ? owner
               : NULL;
}

bool workspace_lock(Workspace *workspace, Error *error) {
    const char *owner = other_owner(workspace);
    if (owner)
        return FAIL(
            error, STATUS_BAD_INPUT,
            "%s is a link to the state folder of another result, %s; give that as the output, or link both "
            "the result and its folder",
            workspace->folder, owner);
    int problem = lock_take(workspace->folder, workspace_progress_path(workspace), &workspace->lock);
    if (problem == EWOULDBLOCK)
        return FAIL(error, STATUS_FAILURE, "another job is writing %s; wait for it, or choose another output",
                    workspace->result);
    return !problem || FAIL(error, STATUS_FAILURE, "cannot write %s: its folder: %s", workspace->result,
                            strerror(problem));
}

void workspace_close(Workspace *workspace) {
    if (workspace->lock >= 0) {
        if (lock_is_in(workspace->folder, workspace->lock))
            unlink(workspace_progress_path(workspace));
        lock_release(workspace->folder, workspace->lock);
        rmdir(workspace->folder); /* fails unless empty */
    }
    pool_free(&workspace->pool);
}

static const char *path_in(Pool *pool, const char *folder, Entry entry) {
    return pool_format(pool, "%s/%s%lld.h5", folder, prefixes[entry.kind], (long long)entry.number);
}

const char *workspace_path(const Workspace *workspace, Pool *pool, Entry entry) {
    return path_in(pool, workspace->folder, entry);
}

bool workspace_has(const Workspace *workspace, Entry entry) {
    Pool pool = {0};
    bool found = path_exists(workspace_path(workspace, &pool, entry));
    pool_free(&pool);
    return found;
}

static bool parse_entry(const char *name, Entry *entry) {
    for (int kind = 0; kind < ENTRY_KINDS; kind++) {
        size_t length = strlen(prefixes[kind]);
        if (strncmp(name, prefixes[kind], length) != 0)
            continue;
        char *end = NULL;
        *entry = (Entry){(EntryKind)kind, strtoll(name + length, &end, 10)};
        return end > name + length && strcmp(end, ".h5") == 0;
    }
    return false;
}

static int newest_first(const void *a, const void *b) {
    const Entry *first = a, *second = b;
    return first->number == second->number
               ? (int)second->kind - (int)first->kind
               : (first->number < second->number) - (first->number > second->number);
}

static Entries list_folder(const char *path) {
    Entries entries = {0};
    path_refresh(path);
    DIR *folder = opendir(path);
    if (!folder)
        return entries;
    Entry entry;
    for (const struct dirent *item; (item = readdir(folder));)
        if (parse_entry(item->d_name, &entry))
            PUSH(entries, entry);
    closedir(folder);
    if (entries.count)
        qsort(entries.items, entries.count, sizeof entry, newest_first);
    return entries;
}

Entries workspace_list(const Workspace *workspace) {
    return list_folder(workspace->folder);
}

int64_t workspace_newest(const Workspace *workspace, EntryKind kind) {
    Entries entries = workspace_list(workspace);
    int64_t newest = 0;
    for (size_t i = 0; i < entries.count; i++)
        newest = entries.items[i].kind == kind ? GREATER(newest, entries.items[i].number) : newest;
    free(entries.items);
    return newest;
}

/* The first folder with anything in it beside one of the links that lead to the result, or NULL. */
static const char *folder_beside_link(const Workspace *workspace, Pool *pool) {
    const char *link = workspace->given, *target = NULL;
    for (int i = 0; i < MAX_LINKS && (target = path_link_target(pool, link)); i++, link = target) {
        const char *folder = pool_format(pool, "%s" SUFFIX, link);
        Entries entries = list_folder(folder);
        free(entries.items);
        if (entries.count)
            return folder;
    }
    return NULL;
}

const char *workspace_find(const Workspace *workspace, Pool *pool, Entry entry) {
    Entry own;
    if (parse_entry(path_name(workspace->result), &own) && own.kind == ENTRY_BASE &&
        !workspace_has(workspace, entry))
        return path_in(pool, path_beside(pool, workspace->result, "."), entry);
    const char *beside = workspace_has(workspace, entry) ? NULL : folder_beside_link(workspace, pool);
    return path_in(pool, beside ? beside : workspace->folder, entry);
}

void workspace_adopt_folder(Workspace *workspace) {
    const char *folder =
        path_exists(workspace->folder) ? NULL : folder_beside_link(workspace, &workspace->pool);
    char real[PATH_MAX];
    if (folder && realpath(folder, real) && symlink(real, workspace->folder) != 0)
        notify("warning: cannot link %s to %s: %s", workspace->folder, real, strerror(errno));
}

/* By trying, since bind mounts, subvolumes and quotas part folders that seem to be on one device. */
bool workspace_can_publish(Workspace *workspace, Error *error) {
    const char *inside = path_temporary(&workspace->pool, workspace->folder),
               *beside = pool_format(&workspace->pool, "%s.stat~", workspace->result);
    int descriptor = open(inside, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    int problem = descriptor < 0 || close(descriptor) != 0 || rename(inside, beside) != 0 ? errno : 0;
    unlink(problem ? inside : beside);
    if (problem == EXDEV)
        return FAIL(error, STATUS_BAD_INPUT,
                    "%s and %s are on different file systems, so a result cannot be put in place safely; "
                    "keep both on "
                    "one, and link to the result from elsewhere",
                    workspace->result, workspace->folder);
    return !problem ||
           FAIL(error, STATUS_FAILURE, "cannot write %s: %s", workspace->result, strerror(problem));
}

/* Checkpoints go first, so that a kill in between leaves none that lacks its output. */
void workspace_prune(const Workspace *workspace, bool (*keep)(Entry, const void *), const void *context) {
    DIR *folder = opendir(workspace->folder);
    if (!folder)
        return;
    Entry entry;
    for (int pass = 0; pass < 2; pass++) {
        rewinddir(folder);
        for (const struct dirent *item; (item = readdir(folder));)
            if (parse_entry(item->d_name, &entry)
                    ? (pass == 0) == (entry.kind <= ENTRY_FINAL) && !keep(entry, context)
                    : strncmp(item->d_name, "writing-", 8) == 0)
                unlinkat(dirfd(folder), item->d_name, 0);
    }
    closedir(folder);
}

/* Returns an errno. */
static int copy_file(const char *from, const char *to) {
    int in = open(from, O_RDONLY | O_CLOEXEC);
    int out = in < 0 ? -1 : open(to, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    ssize_t moved = out < 0 ? -1 : 1;
    while (moved > 0)
        moved = sendfile(out, in, NULL, 1 << 30);
    int problem = moved < 0 || (fsync(out) != 0 && errno != EINVAL) ? errno : 0;
    if (out >= 0)
        close(out);
    if (in >= 0)
        close(in);
    return problem;
}

bool workspace_duplicate(const Workspace *workspace, const char *from, const char *to, Error *error) {
    if (path_same_file(from, to))
        return true;
    Pool pool = {0};
    const char *temporary = path_temporary(&pool, workspace->folder);
    int problem =
        linkat(AT_FDCWD, from, AT_FDCWD, temporary, AT_SYMLINK_FOLLOW) == 0 ? 0 : copy_file(from, temporary);
    if (!problem && rename(temporary, to) != 0)
        problem = errno;
    if (problem) {
        error_set(error, STATUS_FAILURE, "cannot keep %s as %s: %s", from, to, strerror(problem));
        unlink(temporary);
    }
    sync_folder_of(to);
    pool_free(&pool);
    return !problem;
}
