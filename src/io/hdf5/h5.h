/* The little of HDF5 that poise uses. After the first failure every call on a file does nothing, so a caller
 * checks the error once. Arrays are addressed flat, in row-major order. */
#pragma once

#include "io/hdf5/h5_attributes.h"

#include <mpi.h>
#include <stdint.h>

/* One-dimensional if `width` is 0. */
typedef struct {
    const char *path, *units;
    Element element;
    uint64_t width;
} Layout;

/* A large dataset starts where a stripe of a parallel file system does. */
enum { STRIPE_BYTES = 1 << 20, MIN_ALIGNED_BYTES = 8 * STRIPE_BYTES };

File h5_create(const char *path, const char *name, Error *error);
File h5_open(const char *path, Status blame, Error *error);
/* Collective, and so is closing it. For writing to datasets that exist already. */
File h5_open_parallel(MPI_Comm comm, const char *path, const char *name, Error *error);
void h5_close(File *file);
/* For a file that is open in parallel. */
void h5_sync_and_close(File *file);

void h5_group(File *file, const char *path);
/* Contiguous and allocated at once, so that writing to it changes no metadata. */
void h5_declare(File *file, const Layout *layout, uint64_t count);
/* With no columns. */
void h5_declare_empty_rows(File *file, const Layout *layout, uint64_t rows);

/* The first `count` elements of the dataset with the same path in another file. Where that is missing, HDF5
 * gives no error, so readers get NaN or the type's most extreme integer in place of a plausible 0. */
typedef struct {
    const char *file;
    uint64_t count;
} VirtualSource;
void h5_declare_virtual(File *file, const Layout *layout, const VirtualSource *sources, size_t source_count);

/* 0 if there is no such dataset. */
uint64_t h5_count(File *file, const char *path);
void h5_write(File *file, const char *path, Element element, uint64_t first, uint64_t count,
              const void *values);
void h5_read(File *file, const char *path, Element element, uint64_t first, uint64_t count, void *values);
/* Declares and writes. */
void h5_put(File *file, const Layout *layout, uint64_t count, const void *values);
/* Declares and writes the ids as 64-bit integers. */
void h5_put_ids(File *file, const char *path, const uint32_t *ids, uint64_t count);

/* Text is kept in fixed-length strings: damage to HDF5's heap of variable-length ones goes undetected. */
void h5_put_text(File *file, const char *path, const char *text);
char *h5_get_text(File *file, const char *path, Pool *pool);
void h5_put_names(File *file, const char *path, const char *const *names, size_t count);

/* Finding one's way in an HDF5 file that another program wrote. */
bool h5_is_hdf5(const char *path);
bool h5_exists(File *file, const char *path);
bool h5_is_group(File *file, const char *path);

typedef struct {
    const char **items;
    size_t count;
} Children;

/* Empty if there is no such group. */
Children h5_children(File *file, const char *path, Pool *pool);
