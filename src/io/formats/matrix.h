/* All the synapses of a projection in one process's memory, in the order of a snapshot. */
#pragma once

#include "io/hdf5/h5.h"
#include "network/synapses/projection.h"

typedef struct {
    uint64_t count;
    uint32_t post_count;
    int64_t *starts; /* of each postsynaptic cell, and the count */
    int32_t *sources;
    float *weights, *delays; /* `delays` is NULL where there is one delay for all */
} Matrix;

Matrix matrix_create(Pool *pool, const Model *model, const ProjectionSpec *spec, uint64_t count);
/* Returns false if the result has no snapshot of the weights as they were at its end. */
bool matrix_read_snapshot(Matrix *matrix, File *result, const Model *model, const ProjectionSpec *spec);
/* The projection is that of a lone rank. Fails if it has another number of synapses. */
bool matrix_read_projection(Matrix *matrix, const Projection *projection, Error *error);
