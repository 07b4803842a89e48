/* A written file on its way from the system's cache to the disk. It stays open until it is there, because
 * some file systems report a failed write only once, to the first sync or close, and Open MPI discards what a
 * close reports. */
#pragma once

#include "io/hdf5/h5.h"

#include <aio.h>

/* Zeroed, it stands for no file. Must not be moved once started. */
typedef struct {
    Pool pool;
    const char *path;
    struct aiocb request;
    bool is_open, under_way;
    File file;
    MPI_Comm writers;
} Syncing;

/* All are collective among `writers`. The first opens `temporary`, which messages call `path`, and keeps the
 * communicator. */
File syncing_open(Syncing *syncing, MPI_Comm writers, const char *temporary, const char *path, Error *error);
/* Once all is written. */
void syncing_start(Syncing *syncing, Error *error);
/* Waits, and closes the file. */
void syncing_wait(Syncing *syncing, Error *error);
/* Waits too, and leaves it zeroed. */
void syncing_free(Syncing *syncing);

/* Makes a new name last, where the file system can. */
void sync_folder_of(const char *path);
