/* An array of real numbers in NumPy's .npy format. */
#pragma once

#include "base/pool.h"

#include <stdbool.h>
#include <stdint.h>

enum { MAX_NPY_AXES = 8 };

typedef struct {
    int axis_count;
    uint64_t shape[MAX_NPY_AXES], count;
    char kind; /* b, i, u or f */
    size_t size;
    bool is_big_endian, is_fortran;
    const unsigned char *bytes;
} NpyArray;

/* By its first bytes. */
bool npy_is_array(const char *path);
bool npy_read(Pool *pool, const char *path, NpyArray *array, Error *error);
/* Counting with the last axis fastest, however they are stored. */
double npy_value(const NpyArray *array, uint64_t index);

/* Writes an array with one axis. The file is either whole or not there. */
bool npy_write(const char *path, const float *values, size_t count, Error *error);
