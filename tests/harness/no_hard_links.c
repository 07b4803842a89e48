/* Preloaded, it refuses hard links, as some file systems do. */
#include <errno.h>
#include <unistd.h>

__attribute__((visibility("default"))) int linkat(int fromfd, const char *from, int tofd, const char *to,
                                                  int flags) {
    (void)fromfd, (void)from, (void)tofd, (void)to, (void)flags;
    errno = EPERM;
    return -1;
}
