/* A file on its way from the system's cache to the disk. */
#pragma once

#include "base/pool.h"

#include <aio.h>

/* Zeroed, it stands for no file. Must not be moved once started. */
typedef struct {
    Pool pool;
    const char *path;
    struct aiocb request;
    bool under_way;
} Syncing;

/* Starts on the file `temporary`, which messages call `path`. */
void syncing_start(Syncing *syncing, const char *temporary, const char *path, Error *error);
void syncing_wait(Syncing *syncing, Error *error);
/* Waits too, and leaves it zeroed. */
void syncing_free(Syncing *syncing);

/* Makes a new name last, where the file system can. */
void sync_folder_of(const char *path);
