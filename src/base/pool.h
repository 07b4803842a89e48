/* Memory that is freed all at once. A zeroed Pool is empty. Running out of memory ends the process: runs
 * check their needs beforehand, and Linux seldom reports the shortage at allocation anyway. */
#pragma once

#include "base/error.h"

#include <stddef.h>

enum { CACHE_LINE = 64 };

typedef struct {
    struct PoolBlock *blocks;
    char *spare; /* of the block that small things are cut from */
    size_t spare_bytes, small_bytes;
} Pool;

/* Zeroed, and from 256 bytes on aligned to a cache line. */
void *pool_alloc(Pool *pool, size_t count, size_t size);
void *pool_copy(Pool *pool, const void *source, size_t count, size_t size);
char *pool_format(Pool *pool, const char *format, ...) PRINTF_LIKE(2);
void pool_free(Pool *pool);

#define NEW(pool, type, count) ((type *)pool_alloc(pool, (size_t)(count), sizeof(type)))

/* An array that grows. A zeroed one is empty; its owner frees `items`. */
#define VECTOR(type)                                                                                         \
    struct {                                                                                                 \
        type *items;                                                                                         \
        size_t count, capacity;                                                                              \
    }

void *vector_grow(void *items, size_t *capacity, size_t needed, size_t size);

#define RESERVE(vector, needed)                                                                              \
    ((size_t)(needed) > (vector).capacity                                                                    \
         ? (void)((vector).items = vector_grow((vector).items, &(vector).capacity, needed,                   \
                                               sizeof(__typeof__(*(vector).items))))                         \
         : (void)0)
#define PUSH(vector, ...)                                                                                    \
    (RESERVE(vector, (vector).count + 1), (vector).items[(vector).count++] = (__VA_ARGS__))

#define LENGTH(array) (sizeof(array) / sizeof(__typeof__(*(array))))
#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))
