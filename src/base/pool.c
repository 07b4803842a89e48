/* Allocates a pool's blocks, the large ones as huge pages. */
#include "base/pool.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20 };

struct PoolBlock {
    struct PoolBlock *next;
    void *mapping; /* NULL for a block from the heap */
    size_t mapped_bytes;
};

static _Noreturn void out_of_memory(size_t count, size_t size) {
    notify("error: out of memory, asking for %.3g GB; `poise plan` shows what a model needs",
           (double)count * (double)size / 1e9);
    _Exit(STATUS_FAILURE);
}

/* Large arrays are read at random, so huge pages save many TLB misses. */
static struct PoolBlock *map_block(size_t bytes) {
    size_t mapped_bytes = bytes + 2 * (size_t)HUGE_PAGE;
    char *mapping = mmap(NULL, mapped_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED)
        out_of_memory(bytes, 1);
    char *start = mapping + (-(uintptr_t)mapping & (HUGE_PAGE - 1));
#ifdef MADV_HUGEPAGE
    (void)madvise(start, bytes, MADV_HUGEPAGE); /* only a hint */
#endif
    struct PoolBlock *block = (struct PoolBlock *)start;
    *block = (struct PoolBlock){.mapping = mapping, .mapped_bytes = mapped_bytes};
    return block;
}

static void *add_block(Pool *pool, size_t count, size_t size) {
    size_t bytes = count * size + CACHE_LINE;
    void *memory = NULL;
    if (bytes >= HUGE_PAGE)
        memory = map_block(bytes);
    else if (posix_memalign(&memory, CACHE_LINE, bytes) == 0)
        memset(memory, 0, bytes);
    else
        out_of_memory(count, size);
    struct PoolBlock *block = memory;
    block->next = pool->blocks;
    pool->blocks = block;
    return (char *)memory + CACHE_LINE;
}

void *pool_alloc(Pool *pool, size_t count, size_t size) {
#ifdef POISE_SANITIZE /* which must see each thing's end */
    const size_t small = 0;
#else
    const size_t small = 256;
#endif
    enum { ALIGNMENT = 16, LARGEST_BLOCK = 1 << 16 };
    if (size && count > SIZE_MAX / 2 / size)
        out_of_memory(count, size);
    if (count * size >= small)
        return add_block(pool, count, size);
    const size_t bytes = (count * size / ALIGNMENT + 1) * ALIGNMENT;
    if (bytes > pool->spare_bytes) {
        pool->spare_bytes = LESSER(pool->small_bytes + small, LARGEST_BLOCK);
        pool->spare = add_block(pool, pool->spare_bytes, 1);
    }
    pool->small_bytes += bytes;
    pool->spare_bytes -= bytes;
    return (pool->spare += bytes) - bytes;
}

void *pool_copy(Pool *pool, const void *source, size_t count, size_t size) {
    void *copy = pool_alloc(pool, count, size);
    return count ? memcpy(copy, source, count * size) : copy;
}

char *pool_format(Pool *pool, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t bytes = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = pool_alloc(pool, bytes, 1);
    va_start(arguments, format);
    vsnprintf(text, bytes, format, arguments);
    va_end(arguments);
    return text;
}

void pool_free(Pool *pool) {
    while (pool->blocks) {
        struct PoolBlock *block = pool->blocks;
        pool->blocks = block->next;
        if (block->mapping)
            munmap(block->mapping, block->mapped_bytes);
        else
            free(block);
    }
    *pool = (Pool){0};
}

void *vector_grow(void *items, size_t *capacity, size_t needed, size_t size) {
    *capacity = GREATER(needed, *capacity + *capacity / 2 + 8);
    void *grown = *capacity > SIZE_MAX / 2 / size ? NULL : realloc(items, *capacity * size);
    if (!grown)
        out_of_memory(*capacity, size);
    return grown;
}
