/* Preloaded, it refuses poise's shared memory on the rank that REFUSED_RANK names. */
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/types.h>

int shm_open(const char *name, int flags, mode_t mode);

__attribute__((visibility("default"))) int shm_open(const char *name, int flags, mode_t mode) {
    const char *rank = getenv("OMPI_COMM_WORLD_RANK"), *refused = getenv("REFUSED_RANK");
    if (strstr(name, "/poise") == name && rank && refused && strcmp(rank, refused) == 0) {
        fprintf(stderr, "refused %s\n", name);
        errno = EACCES;
        return -1;
    }
    int (*real)(const char *, int, mode_t) = NULL;
    *(void **)&real = dlsym(RTLD_NEXT, "shm_open");
    return real(name, flags, mode);
}
