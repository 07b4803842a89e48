/* Takes a folder's lock, and decides how long to wait for it. */
#include "io/store/lock.h"

#include "base/clock.h"
#include "base/path.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define SHORT_WAIT 2.5 /* seconds; the ranks of a killed mpirun live on for a second or so */
#define LONG_WAIT 600  /* NFS gives up on a client after 90 s, and Lustre after some minutes */

typedef struct {
    char text[PATH_MAX];
} Path;

static Path lock_path(const char *folder) {
    Path path;
    snprintf(path.text, sizeof path.text, "%s/lock", folder);
    return path;
}

bool lock_is_in(const char *folder, int descriptor) {
    struct stat held, named;
    return fstat(descriptor, &held) == 0 && path_exists(lock_path(folder).text) &&
           stat(lock_path(folder).text, &named) == 0 && held.st_ino == named.st_ino;
}

typedef struct {
    char name[HOST_NAME_MAX + 1];
} Host;

/* The file names the holder's host. */
static int try_lock(const char *folder, const Host *own, Host *holder, int *taken) {
    Pool pool = {0};
    const char *real = path_follow(&pool, folder);
    int problem = path_exists(real) || mkdir(real, 0777) == 0 || errno == EEXIST ? 0 : errno;
    pool_free(&pool);
    if (problem)
        return problem;
    path_refresh(lock_path(folder).text);
    int descriptor = open(lock_path(folder).text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor < 0) /* the last holder may have removed the folder just now */
        return errno == ENOENT || errno == ESTALE ? EWOULDBLOCK : errno;
    problem = flock(descriptor, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
    if (problem && problem != EWOULDBLOCK)
        notify("warning: this file system has no locks (%s), so nothing stops two jobs from writing in %s",
               strerror(problem), folder);
    /* The last holder removes the file, so the lock may be on one that is gone. */
    if (problem == EWOULDBLOCK || !lock_is_in(folder, descriptor)) {
        if (read(descriptor, holder->name, sizeof holder->name - 1) < 0)
            *holder = (Host){""};
        close(descriptor);
        return EWOULDBLOCK;
    }
    if (write(descriptor, own->name, sizeof own->name) > 0)
        (void)fsync(descriptor);
    *taken = descriptor;
    return 0;
}

static off_t size_of(const char *path) {
    struct stat status;
    return path_exists(path) && stat(path, &status) == 0 ? status.st_size : 0;
}

int lock_take(const char *folder, const char *heartbeat, int *descriptor) {
    Host own = {""}, holder = {""};
    gethostname(own.name, sizeof own.name - 1);
    const char *restarts = getenv("SLURM_RESTART_COUNT");
    bool was_requeued = restarts && strtol(restarts, NULL, 10) > 0, told = false;
    double started = clock_seconds();
    int problem = try_lock(folder, &own, &holder, descriptor);
    for (off_t size = problem == EWOULDBLOCK ? size_of(heartbeat) : 0; problem == EWOULDBLOCK;
         problem = try_lock(folder, &own, &holder, descriptor)) {
        double waited = clock_seconds() - started;
        bool may_be_dead = (was_requeued || (*holder.name && strcmp(holder.name, own.name) != 0)) &&
                           size_of(heartbeat) == size;
        if (waited > (may_be_dead ? LONG_WAIT : SHORT_WAIT))
            break;
        if (waited > SHORT_WAIT && !told)
            notify("%s is locked by a job that shows no sign of life; waiting up to %d min for the lock to "
                   "lapse",
                   folder, LONG_WAIT / 60);
        told |= waited > SHORT_WAIT;
        nanosleep(&(struct timespec){.tv_nsec = told ? 900000000 : 100000000}, NULL);
    }
    return problem;
}

void lock_release(const char *folder, int descriptor) {
    if (lock_is_in(folder, descriptor))
        unlink(lock_path(folder).text);
    close(descriptor);
}
