/* An open HDF5 file, and where its failures go. */
#pragma once

#include "base/pool.h"

#include <hdf5.h>

typedef struct {
    hid_t id;
    const char *name; /* for messages */
    Error *error;
    Status blame; /* the status that a failure gets */
} File;
