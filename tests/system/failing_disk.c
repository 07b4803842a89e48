/* Preloaded, it fails the sync of the file FAILING_FILE on the rank that FAILING_RANK names. */
#include <aio.h>
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_failing(int descriptor) {
    const char *rank = getenv("OMPI_COMM_WORLD_RANK"), *failing = getenv("FAILING_RANK"),
               *name = getenv("FAILING_FILE");
    char link[64], path[PATH_MAX] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    return rank && failing && name && strcmp(rank, failing) == 0 &&
           readlink(link, path, sizeof path - 1) > 0 && strstr(path, name);
}

__attribute__((visibility("default"))) int aio_error(const struct aiocb *aiocbp) {
    int (*real)(const struct aiocb *) = NULL;
    *(void **)&real = dlsym(RTLD_NEXT, "aio_error");
    int problem = real(aiocbp);
    return problem == 0 && is_failing(aiocbp->aio_fildes) ? EIO : problem;
}
