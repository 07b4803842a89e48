/* Expanding paths and following symbolic links. */
#include "base/path.h"

#include "base/clock.h"

#include <fcntl.h>
#include <limits.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

/* NFS checks a folder again when it is opened. FUSE checks a name when something is to be created under it,
 * and a link to a folder is always refused only after that. */
static void refresh_name(const char *folder, const char *path) {
    int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor >= 0)
        close(descriptor);
    if (link(folder, path) == 0)
        unlink(path);
}

void path_refresh(const char *path) {
    Pool pool = {0};
    const char *folder = pool_format(&pool, "%.*s", (int)GREATER(path_name(path) - path - 1, 0), path);
    if (*folder)
        refresh_name(path_beside(&pool, folder, "."), folder);
    refresh_name(path_beside(&pool, path, "."), path);
    pool_free(&pool);
}

bool path_await(const char *path, double seconds) {
    for (double end = clock_seconds() + seconds; !path_exists(path);
         nanosleep(&(struct timespec){.tv_nsec = 200000000}, NULL))
        if (clock_seconds() > end)
            return false;
    return true;
}

const char *path_temporary(Pool *pool, const char *folder) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    unsigned chance = 0;
    if (getrandom(&chance, sizeof chance, GRND_NONBLOCK) < 0)
        chance = (unsigned)getpid();
    return pool_format(pool, "%s/writing-%lx%08lx-%08x.tmp", folder, (long)now.tv_sec, now.tv_nsec, chance);
}

bool path_exists(const char *path) {
    path_refresh(path);
    return access(path, F_OK) == 0;
}

bool path_same_file(const char *a, const char *b) {
    struct stat first, second;
    return a && b && path_exists(a) && path_exists(b) && stat(a, &first) == 0 && stat(b, &second) == 0 &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

static const char *home_of(const char *user) {
    const char *home = *user ? NULL : getenv("HOME");
    if (home && *home)
        return home;
    const struct passwd *entry = *user ? getpwnam(user) : getpwuid(getuid());
    return entry ? entry->pw_dir : NULL;
}

const char *path_expand(Pool *pool, const char *path) {
    if (!path || *path != '~')
        return path;
    int length = (int)strcspn(path, "/");
    const char *first = pool_format(pool, "%.*s", length, path);
    const char *home = path_exists(first) ? NULL : home_of(first + 1); /* a folder may be called ~ */
    return home ? pool_format(pool, "%s%s", home, path + length) : path;
}

const char *path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *path_beside(Pool *pool, const char *path, const char *name) {
    return pool_format(pool, "%.*s%s", (int)(path_name(path) - path), path, name);
}

const char *path_link_target(Pool *pool, const char *path) {
    char target[PATH_MAX] = "";
    ssize_t length = readlink(path, target, sizeof target - 1);
    while (length > 1 && target[length - 1] == '/')
        target[--length] = '\0';
    if (length <= 0)
        return NULL;
    return *target == '/' ? pool_format(pool, "%s", target) : path_beside(pool, path, target);
}

const char *path_follow(Pool *pool, const char *path) {
    const char *target = NULL;
    for (int links = 0; links < MAX_LINKS && (target = path_link_target(pool, path)); links++)
        path = target;
    return path;
}
