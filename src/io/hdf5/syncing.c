/* Opens a file for its writers, syncs it in the background, and closes it. */
#include "io/hdf5/syncing.h"

#include "ranks/watchdog.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <string.h>
#include <unistd.h>

/* EINVAL comes from a file system that has no sync. */
static void report(const char *path, int problem, Error *error) {
    if (problem && problem != EINVAL)
        error_set(error, STATUS_FAILURE, "cannot write %s: %s", path, strerror(problem));
}

/* Only the disk can hold up a lone writer. */
static Wait wait_for_writers(const Syncing *syncing) {
    int count = 0;
    MPI_Comm_size(syncing->writers, &count);
    return count > 1 ? WAIT_FOR_WORK : WAIT_NONE;
}

/* ROMIO takes all before a colon for the name of a file system, so such a path goes by its descriptor. */
File syncing_open(Syncing *syncing, MPI_Comm writers, const char *temporary, const char *path, Error *error) {
    int descriptor = open(temporary, O_WRONLY | O_CLOEXEC);
    report(path, descriptor < 0 ? errno : 0, error);
    syncing->path = pool_format(&syncing->pool, "%s", path);
    syncing->request = (struct aiocb){.aio_fildes = descriptor, .aio_sigevent.sigev_notify = SIGEV_NONE};
    syncing->writers = writers;
    syncing->is_open = true;
    if (descriptor >= 0 && strchr(temporary, ':'))
        temporary = pool_format(&syncing->pool, "/proc/self/fd/%d", descriptor);
    WAITING(wait_for_writers(syncing),
            syncing->file = h5_open_parallel(writers, temporary, syncing->path, error));
    return syncing->file;
}

void syncing_start(Syncing *syncing, Error *error) {
    if (!error_none(error))
        return;
    syncing->under_way = aio_fsync(O_SYNC, &syncing->request) == 0;
    if (!syncing->under_way &&
        fsync(syncing->request.aio_fildes) != 0) /* the first needs a thread, which may be refused */
        report(syncing->path, errno, error);
}

static void await_disk(Syncing *syncing, Error *error) {
    const struct aiocb *request = &syncing->request;
    int problem = 0;
    while ((problem = aio_error(request)) == EINPROGRESS)
        aio_suspend(&request, 1, NULL);
    aio_return(&syncing->request);
    report(syncing->path, problem, error);
}

void syncing_wait(Syncing *syncing, Error *error) {
    if (!syncing->is_open)
        return;
    if (syncing->under_way)
        await_disk(syncing, error);
    if (syncing->request.aio_fildes >= 0 && close(syncing->request.aio_fildes) != 0)
        report(syncing->path, errno, error);
    syncing->file.error = error;
    WAITING(wait_for_writers(syncing), h5_sync_and_close(&syncing->file));
    MPI_Comm_free(&syncing->writers);
    syncing->is_open = syncing->under_way = false;
}

void syncing_free(Syncing *syncing) {
    syncing_wait(syncing, &(Error){0});
    pool_free(&syncing->pool);
    *syncing = (Syncing){0};
}

void sync_folder_of(const char *path) {
    Pool pool = {0};
    int descriptor = open(dirname(pool_format(&pool, "%s", path)), O_RDONLY | O_CLOEXEC);
    if (descriptor >= 0) {
        (void)fsync(descriptor);
        close(descriptor);
    }
    pool_free(&pool);
}
