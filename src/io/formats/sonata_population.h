/* Finding the population that a model means in a SONATA file. */
#pragma once

#include "io/hdf5/h5.h"
#include "model/data_file.h"

/* The path of a group under `top`, which is /edges or /spikes. NULL on failure. */
const char *sonata_population(File *file, const char *top, const DataFile *wanted, Pool *pool);
/* Of a group of edges: that of its sources for side 0, and of its targets for side 1. Empty if it is not
 * given. */
const char *sonata_node_population(File *file, const char *group, int side, Pool *pool);
/* The length that these datasets of the group share. */
uint64_t sonata_length(File *file, const char *group, const char *const *names, size_t count, Pool *pool);
