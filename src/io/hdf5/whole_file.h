/* Writing an HDF5 file from all ranks so that it is either whole or absent. */
#pragma once

#include "io/hdf5/syncing.h"
#include "io/hdf5/write_aggregator.h"

/* A generous guess at the metadata of a group or dataset. */
enum { OBJECT_BYTES = 2048 };

typedef struct {
    /* On rank 0 alone: creates every group, dataset and attribute. */
    void (*describe)(void *context, File *file);
    /* On every rank, also on one that has failed, so it may be collective after aggregator_finish: writes
     * disjoint slices. */
    void (*fill)(void *context, Aggregator *aggregator);
    void *context;
    uint64_t data_bytes, objects; /* for reserving room */
} FileContents;

/* Collective. Writes under a temporary name in `folder`, syncs, and renames to `path`. */
bool whole_file_write(const Team *team, const char *folder, const char *path, const FileContents *contents,
                      Error *error);
/* Collective, as a pair. The same, but the disk works while the caller goes on. In between, the file has its
 * name and survives a kill, though not a power cut. */
bool whole_file_write_unsynced(const Team *team, const char *folder, const char *path,
                               const FileContents *contents, Syncing *syncing, Error *error);
bool whole_file_sync(const Team *team, Syncing *syncing, Error *error);

/* Not collective. Opens for reading a file that rank 0 has seen, and that another host may see only later. */
File whole_file_open(const Team *team, const char *path, Error *error);
