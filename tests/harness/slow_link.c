/* Preloaded, it holds each of Open MPI's TCP messages back for LINK_MICROSECONDS. Not every kernel has netem.
 */
#include <dlfcn.h>
#include <stdlib.h>
#include <sys/uio.h>
#include <time.h>

static double microseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return 1e6 * (double)now.tv_sec + 1e-3 * (double)now.tv_nsec;
}

__attribute__((visibility("default"))) ssize_t writev(int fd, const struct iovec *iovec, int count) {
    static ssize_t (*real)(int, const struct iovec *, int);
    if (!real)
        *(void **)&real = dlsym(RTLD_NEXT, "writev");
    const char *delay = getenv("LINK_MICROSECONDS");
    for (double end = microseconds() + (delay ? strtod(delay, NULL) : 0); microseconds() < end;)
        continue;
    return real(fd, iovec, count);
}
