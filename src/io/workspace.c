#include "io/workspace.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static const char *const prefixes[ENTRY_KINDS] = {"checkpoint-", "final-", "base-", "part-"};

Workspace workspace_of(const char *result) {
    Workspace workspace = {.lock = -1};
    workspace.result = pool_format(&workspace.pool, "%s", result);
    workspace.folder = pool_format(&workspace.pool, "%s.state", result);
    return workspace;
}

bool path_exists(const char *path) {
    return access(path, F_OK) == 0;
}

static const char *lock_path(Workspace *workspace) {
    return pool_format(&workspace->pool, "%s/lock", workspace->folder);
}

/* Returns an errno. The system drops the lock when its process ends, so a killed job leaves none behind. */
static int try_lock(Workspace *workspace) {
    if (mkdir(workspace->folder, 0777) != 0 && errno != EEXIST)
        return errno;
    int descriptor = open(lock_path(workspace), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return errno;
    int problem = flock(descriptor, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
    if (problem && problem != EWOULDBLOCK)
        notify("warning: this file system has no locks (%s), so nothing stops two jobs from writing %s",
               strerror(problem), workspace->result);
    /* The last holder removes the file, so the lock may be on one that is gone. */
    struct stat held, named;
    if (problem == EWOULDBLOCK || fstat(descriptor, &held) != 0 || stat(lock_path(workspace), &named) != 0 ||
        held.st_ino != named.st_ino) {
        close(descriptor);
        return EWOULDBLOCK;
    }
    workspace->lock = descriptor;
    return 0;
}

bool workspace_lock(Workspace *workspace, Error *error) {
    /* The ranks of a killed mpirun live on for a second or so. */
    int problem = try_lock(workspace);
    for (int attempt = 0; problem == EWOULDBLOCK && attempt < 25; attempt++) {
        nanosleep(&(struct timespec){.tv_nsec = 100000000}, NULL);
        problem = try_lock(workspace);
    }
    if (problem == EWOULDBLOCK)
        return FAIL(error, STATUS_FAILURE, "another job is writing %s; wait for it, or choose another output",
                    workspace->result);
    return !problem || FAIL(error, STATUS_FAILURE, "cannot write %s: its folder: %s", workspace->result,
                            strerror(problem));
}

void workspace_close(Workspace *workspace) {
    if (workspace->lock >= 0) {
        unlink(lock_path(workspace));
        close(workspace->lock);
        rmdir(workspace->folder); /* fails unless empty */
    }
    pool_free(&workspace->pool);
}

const char *workspace_path(const Workspace *workspace, Pool *pool, Entry entry) {
    return pool_format(pool, "%s/%s%lld.h5", workspace->folder, prefixes[entry.kind],
                       (long long)entry.number);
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

Entries workspace_checkpoints(const Workspace *workspace) {
    Entries entries = {0};
    DIR *folder = opendir(workspace->folder);
    if (!folder)
        return entries;
    Pool pool = {0};
    Entry entry;
    for (const struct dirent *item; (item = readdir(folder));) {
        if (!parse_entry(item->d_name, &entry))
            continue;
        /* A final checkpoint is no use without the result that holds its output. */
        if (entry.kind == ENTRY_CHECKPOINT ||
            (entry.kind == ENTRY_FINAL &&
             path_exists(workspace_path(workspace, &pool, (Entry){ENTRY_BASE, entry.number}))))
            PUSH(entries, entry);
    }
    closedir(folder);
    pool_free(&pool);
    if (entries.count)
        qsort(entries.items, entries.count, sizeof entry, newest_first);
    return entries;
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
                    ? (pass || entry.kind == ENTRY_CHECKPOINT) && !keep(entry, context)
                    : strncmp(item->d_name, "writing-", 8) == 0)
                unlinkat(dirfd(folder), item->d_name, 0);
    }
    closedir(folder);
}

static bool is_final_at(Entry entry, const void *step) {
    return entry.kind == ENTRY_FINAL && entry.number == *(const int64_t *)step;
}

void workspace_keep_final(const Workspace *workspace, int64_t step) {
    workspace_prune(workspace, is_final_at, &step);
}
