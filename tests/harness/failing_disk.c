/* Preloaded, it makes the disk fail or stall in the ways that these variables ask for.
 *
 * FAILING_FILE, FAILING_RANK  The sync of that file fails on that rank.
 * HANGING_FILE                The sync of that file never ends.
 * GATE, GATE_AFTER            Once a file matches the pattern GATE_AFTER, a sync notes itself in the file
 * GATE, and waits until that is gone. LOSING_FILE                 Writes to that file are lost, which only
 * the first sync or close of the descriptor that wrote reports, as on older NFS clients. It applies to the
 * ranks that write in parallel. BYTES_PER_SECOND            The speed of writing. */
#include <aio.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REPLACES __attribute__((visibility("default")))
#define REAL(name)                                                                                           \
    __typeof__(name) *real = NULL;                                                                           \
    *(void **)&real = dlsym(RTLD_NEXT, #name)

static int lost_descriptor = -1;

static bool is_named(int descriptor, const char *name) {
    char link[64], path[PATH_MAX] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    return name && readlink(link, path, sizeof path - 1) > 0 && strstr(path, name);
}

static bool is_failing(int descriptor) {
    const char *rank = getenv("OMPI_COMM_WORLD_RANK"), *failing = getenv("FAILING_RANK");
    return rank && failing && strcmp(rank, failing) == 0 && is_named(descriptor, getenv("FAILING_FILE"));
}

static void wait_at_gate(void) {
    const char *gate = getenv("GATE"), *after = getenv("GATE_AFTER");
    glob_t found = {0};
    bool is_closed = gate && after && glob(after, 0, NULL, &found) == 0;
    globfree(&found);
    if (is_closed && truncate(gate, 1) == 0)
        while (access(gate, F_OK) == 0)
            usleep(10000);
}

REPLACES int aio_error(const struct aiocb *aiocbp) {
    REAL(aio_error);
    while (is_named(aiocbp->aio_fildes, getenv("HANGING_FILE")))
        pause();
    wait_at_gate();
    int problem = real(aiocbp);
    return problem == 0 && is_failing(aiocbp->aio_fildes) ? EIO : problem;
}

REPLACES ssize_t pwrite(int fd, const void *buf, size_t n, off_t offset) {
    REAL(pwrite);
    const char *speed = getenv("BYTES_PER_SECOND");
    Dl_info caller = {0};
    if (speed)
        usleep((useconds_t)(1e6 * (double)n / strtod(speed, NULL)));
    dladdr(__builtin_return_address(0), &caller);
    if (!is_named(fd, getenv("LOSING_FILE")) || strstr(caller.dli_fname, "libhdf5"))
        return real(fd, buf, n, offset);
    lost_descriptor = fd;
    return (ssize_t)n;
}

static int report_loss(int fd, int returned) {
    if (fd != lost_descriptor)
        return returned;
    lost_descriptor = -1;
    errno = EIO;
    return -1;
}

REPLACES int fsync(int fd) {
    REAL(fsync);
    return report_loss(fd, real(fd));
}

REPLACES int close(int fd) {
    REAL(close);
    return report_loss(fd, real(fd));
}
