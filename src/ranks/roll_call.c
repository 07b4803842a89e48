/* Each task puts a file in a folder. The first to see all the files, or to lose patience, decides for all by
 * making a symbolic link, which only one can do. The last to leave removes the folder. */
#include "ranks/roll_call.h"

#include "base/clock.h"
#include "base/path.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Seconds to wait for a second task, and once there is one, for the rest. */
enum { WAIT_ALONE = 3, WAIT_TOGETHER = 30 };

/* A name that all tasks of one launch share with no other. */
static const char *launch_name(Pool *pool) {
    static const char *const names[] = {"PMIX_NAMESPACE", "SLURM_JOB_ID", "SLURM_STEP_ID",
                                        "SLURM_RESTART_COUNT"};
    char *name = pool_format(pool, "tasks");
    for (size_t i = 0; i < LENGTH(names); i++)
        name = getenv(names[i]) ? pool_format(pool, "%s-%.40s", name, getenv(names[i])) : name;
    for (char *odd = name; (odd = strpbrk(odd, "/:"));)
        *odd = '-';
    return name;
}

static long count_tasks(const char *folder) {
    path_refresh(folder);
    DIR *listing = opendir(folder);
    long count = 0;
    for (const struct dirent *entry; listing && (entry = readdir(listing));)
        count += strncmp(entry->d_name, "task-", strlen("task-")) == 0;
    if (listing)
        closedir(listing);
    return count;
}

static const char *await_decision(const Launch *launch, const char *folder, const char *link, Pool *pool) {
    for (double started = clock_seconds();; usleep(20000)) {
        long count = count_tasks(folder);
        bool is_whole = count >= launch->tasks;
        if (is_whole || clock_seconds() - started > (count > 1 ? WAIT_TOGETHER : WAIT_ALONE)) {
            const char *own = is_whole ? "together" : "alone";
            if (symlink(own, link) == 0 || !path_link_target(pool, link))
                return own;
        }
        path_refresh(link);
        const char *decision = path_link_target(pool, link);
        if (decision)
            return path_name(decision);
    }
}

bool roll_call_finds_all(const Launch *launch, const char *output) {
    Pool pool = {0};
    output = path_expand(&pool, output);
    int length = (int)strlen(output);
    while (length > 1 && output[length - 1] == '/')
        length--;
    const char *folder = pool_format(&pool, "%.*s.%s", length, output, launch_name(&pool)),
               *own = pool_format(&pool, "%s/task-%ld", folder, launch->task),
               *link = pool_format(&pool, "%s/decision", folder);
    mkdir(folder, 0777);
    path_refresh(own);
    int descriptor = open(own, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    bool together = descriptor >= 0 && close(descriptor) == 0 &&
                    strcmp(await_decision(launch, folder, link, &pool), "together") == 0;
    unlink(own);
    if (count_tasks(folder) == 0) {
        unlink(link);
        rmdir(folder);
    }
    pool_free(&pool);
    return together;
}
