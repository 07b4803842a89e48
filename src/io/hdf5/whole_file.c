/* Parallel HDF5 hangs or crashes when a change to metadata fails on one rank, and MPI-IO may drop a short
 * write without a word. So rank 0 makes the whole structure alone and reserves the space, and only then do
 * the writers open the file, to write into datasets that are already there. */
#include "io/hdf5/whole_file.h"

#include "base/path.h"
#include "base/text.h"
#include "ranks/watchdog.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { SPARE_BYTES = 32 << 10 };

/* Returns an errno. Where the file system cannot reserve, its free space has to do. */
static int reserve_in(int descriptor, uint64_t bytes) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && bytes > limit.rlim_cur)
        return EFBIG;
    if (fallocate(descriptor, 0, 0, (off_t)bytes) == 0)
        return 0;
    if (errno != EOPNOTSUPP && errno != ENOSYS)
        return errno;
    struct statvfs space;
    return fstatvfs(descriptor, &space) == 0 && space.f_blocks &&
                   (uint64_t)space.f_bavail * space.f_frsize < bytes
               ? ENOSPC
               : 0;
}

/* With `bytes` 0, as much as the file's length. */
static void reserve(const char *temporary, const char *path, uint64_t bytes, Error *error) {
    if (!error_none(error))
        return;
    struct stat status;
    int descriptor = open(temporary, O_WRONLY | O_CREAT | O_CLOEXEC, 0666),
        problem = descriptor < 0 ? errno : 0;
    if (!problem && !bytes && fstat(descriptor, &status) == 0)
        bytes = (uint64_t)status.st_size;
    if (!problem) {
        problem = reserve_in(descriptor, bytes);
        close(descriptor);
    }
    if (problem)
        error_set(error, STATUS_FAILURE, "cannot write %s (%s): %s", path, word_bytes((double)bytes).text,
                  strerror(problem));
}

static void prepare(const char *temporary, const char *path, const FileContents *contents, Error *error) {
    /* A trial first: HDF5 cannot even close a file whose metadata found no room. */
    reserve(temporary, path,
            contents->data_bytes + contents->data_bytes / MIN_ALIGNED_BYTES * STRIPE_BYTES +
                contents->objects * OBJECT_BYTES + SPARE_BYTES,
            error);
    File file = h5_create(temporary, path, error);
    contents->describe(contents->context, &file);
    h5_close(&file);
    reserve(temporary, path, 0, error);
}

/* The first rank of as many nodes as the file's size calls for, or of all. POISE_WRITERS may ask for more
 * ranks. */
static bool would_write(const Team *team, uint64_t bytes) {
    enum { BYTES_PER_WRITER = 64 << 20, MAX_WRITERS = 32 };
    const char *given = getenv("POISE_WRITERS");
    long wanted = given ? strtol(given, NULL, 10) : 0;
    team_broadcast(team, &wanted, sizeof wanted);
    if (wanted > team->nodes)
        return team->share.rank * wanted % team->share.ranks < wanted;
    team_broadcast(team, &bytes, sizeof bytes);
    wanted = wanted > 0 ? wanted : (long)LESSER(1 + bytes / BYTES_PER_WRITER, MAX_WRITERS);
    return team->rank_on_node == 0 && team->node < wanted;
}

/* A rank that does not see the file, as its host lags or has another disk, leaves its part to the others. */
static Aggregator choose_writers(const Team *team, const char *temporary, uint64_t bytes, Pool *pool,
                                 Error *error) {
    int *ranks = NEW(pool, int, team->share.ranks);
    team_gather(team, would_write(team, bytes) && (team_leads(team) || path_await(temporary, 1)), ranks);
    Aggregator aggregator = {team, error, {-1, 0}, ranks, {-1}};
    for (int rank = 0; rank < team->share.ranks; rank++) {
        aggregator.writers.rank =
            rank == team->share.rank && ranks[rank] ? aggregator.writers.ranks : aggregator.writers.rank;
        if (ranks[rank])
            ranks[aggregator.writers.ranks++] = rank;
    }
    return aggregator;
}

/* Returns the file's name, also on failure. */
static const char *write_temporary(const Team *team, const char *folder, const char *path,
                                   const FileContents *contents, Syncing *syncing, Error *error) {
    const char *temporary =
        team_broadcast_string(team, &syncing->pool, path_temporary(&syncing->pool, folder));
    if (team_leads(team))
        prepare(temporary, path, contents, error);
    if (!team_agree(team, error))
        return temporary;
    Aggregator aggregator = choose_writers(team, temporary, contents->data_bytes, &syncing->pool, error);
    bool writes = aggregator.writers.rank >= 0;
    MPI_Comm writers;
    WAITING(WAIT_FOR_WORK, MPI_Comm_split(team->comm, writes ? 0 : MPI_UNDEFINED, 0, &writers));
    if (writes)
        aggregator.file = syncing_open(syncing, writers, temporary, path, error);
    contents->fill(contents->context, &aggregator);
    aggregator_finish(&aggregator);
    aggregator_free(&aggregator);
    if (writes) /* on every writer, since each node has its own cache */
        syncing_start(syncing, error);
    return temporary;
}

static bool rename_or_remove(const Team *team, const char *temporary, const char *path, Error *error) {
    if (team_agree(team, error) && team_leads(team) && rename(temporary, path) != 0)
        error_set(error, STATUS_FAILURE, "cannot write %s: %s", path, strerror(errno));
    if (team_leads(team) && !error_none(error))
        unlink(temporary);
    return team_agree(team, error);
}

bool whole_file_write(const Team *team, const char *folder, const char *path, const FileContents *contents,
                      Error *error) {
    Syncing syncing = {0};
    const char *temporary = write_temporary(team, folder, path, contents, &syncing, error);
    syncing_wait(&syncing, error);
    if (rename_or_remove(team, temporary, path, error) && team_leads(team))
        sync_folder_of(path);
    syncing_free(&syncing);
    return error_none(error);
}

bool whole_file_write_unsynced(const Team *team, const char *folder, const char *path,
                               const FileContents *contents, Syncing *syncing, Error *error) {
    const char *temporary = write_temporary(team, folder, path, contents, syncing, error);
    return rename_or_remove(team, temporary, path, error);
}

bool whole_file_sync(const Team *team, Syncing *syncing, Error *error) {
    syncing_wait(syncing, error);
    if (syncing->path && team_leads(team))
        sync_folder_of(syncing->path);
    syncing_free(syncing);
    return team_agree(team, error);
}

File whole_file_open(const Team *team, const char *path, Error *error) {
    enum { LONGEST_CACHE = 65 }; /* seconds, in NFS by default */
    if (team->node > 0 && error_none(error) && !path_await(path, LONGEST_CACHE))
        error_set(
            error, STATUS_BAD_INPUT,
            "rank %d cannot reach %s; to go on from a checkpoint, all ranks need one shared file system",
            team->share.rank, path);
    return h5_open(path, STATUS_FAILURE, error);
}
