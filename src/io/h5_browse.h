/* Finding one's way in an HDF5 file that another program wrote. */
#pragma once

#include "io/h5.h"

bool h5_is_hdf5(const char *path);
bool h5_exists(File *file, const char *path);
bool h5_is_group(File *file, const char *path);

typedef struct {
    const char **items;
    size_t count;
} Names;

/* Empty if there is no such group. */
Names h5_children(File *file, const char *path, Pool *pool);
