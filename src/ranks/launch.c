/* Reads the launchers' variables, and looks at this process's ancestors. */
#include "ranks/launch.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST_COMMAND = 1 << 20 };

/* Of the first of these variables that is set, or -1. */
static long number_in(const char *const *names) {
    for (; *names; names++) {
        const char *text = getenv(*names);
        if (text)
            return strtol(text, NULL, 10);
    }
    return -1;
}

static bool starts_with_any(const char *text, const char *const *prefixes) {
    for (; *prefixes; prefixes++)
        if (strncmp(text, *prefixes, strlen(*prefixes)) == 0)
            return true;
    return false;
}

/* Returns the length, which is 0 for a process that cannot be seen. */
static size_t read_about(long process, const char *name, char *bytes) {
    char path[64];
    snprintf(path, sizeof path, "/proc/%ld/%s", process, name);
    FILE *file = fopen(path, "re");
    size_t length = file ? fread(bytes, 1, LONGEST_COMMAND - 1, file) : 0;
    bytes[length] = '\0';
    if (file)
        fclose(file);
    return length;
}

/* A wrapper's own command line ends with the command that it runs. */
static bool is_wrapper(long process, char *const *arguments, char *bytes) {
    size_t left = read_about(process, "cmdline", bytes), count = 0;
    while (arguments[count])
        count++;
    while (count-- > 0) {
        size_t length = strlen(arguments[count]) + 1;
        if (length >= left || memcmp(bytes + left - length, arguments[count], length) != 0)
            return false;
        left -= length;
    }
    return true;
}

static long parent_of(long process, char *bytes) {
    read_about(process, "status", bytes);
    const char *line = strstr(bytes, "\nPPid:");
    return line ? strtol(line + strlen("\nPPid:"), NULL, 10) : 0;
}

static bool comes_from_launcher(char *const *arguments) {
    static const char *const launchers[] = {"mpirun", "mpiexec", "orte", "prte", "hydra", "slurmstepd", NULL};
    Pool pool = {0};
    char *bytes = NEW(&pool, char, LONGEST_COMMAND);
    bool found = false;
    for (long process = getppid(); process > 0 && !found; process = parent_of(process, bytes)) {
        read_about(process, "comm", bytes);
        found = starts_with_any(bytes, launchers);
        if (!is_wrapper(process, arguments, bytes))
            break;
    }
    pool_free(&pool);
    return found;
}

Launch launch_find(char *const *arguments) {
    Launch launch = {
        number_in((const char *[]){"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID", NULL}),
        number_in((const char *[]){"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", NULL})};
    bool is_by_slurm = launch.tasks < 0;
    if (is_by_slurm)
        launch.tasks = number_in((const char *[]){"SLURM_STEP_NUM_TASKS", NULL});
    long task_process = number_in((const char *[]){"SLURM_TASK_PID", NULL});
    launch.is_direct =
        launch.tasks >= 0 &&
        ((is_by_slurm && (task_process < 0 || task_process == getpid())) || comes_from_launcher(arguments));
    return launch;
}

/* The mark lies in the launcher's own folder, which goes when the launch ends. */
bool launch_take_turn(const Launch *launch) {
    const char *folder = getenv("PMIX_SERVER_TMPDIR"), *name = getenv("PMIX_NAMESPACE");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/poise-%s-%ld", folder ? folder : "", name ? name : "", launch->task);
    return !folder || symlink("taken", path) == 0 || errno != EEXIST;
}

/* Open MPI's other OMPI_MCA_ variables are the user's own settings. analysis/src/poise/_launch.py has the
 * same list. */
static bool is_from_launcher(const char *variable) {
    static const char *const prefixes[] = {"SLURM_", "SLURMD_",   "PMIX_", "PMI_",  "HYDRA_",
                                           "HYDI_",  "MPI_LOCAL", "OMPI_", "PRTE_", NULL},
                             *const settings[] = {"OMPI_MCA_", "PRTE_MCA_", "PMIX_MCA_", "OMPI_ALLOW_", NULL},
                             *const set_by_mpirun[] = {"OMPI_MCA_orte_",
                                                       "OMPI_MCA_ess",
                                                       "OMPI_MCA_pmix",
                                                       "OMPI_MCA_initial_wdir",
                                                       "OMPI_MCA_mpi_oversubscribe",
                                                       "OMPI_MCA_num_procs",
                                                       NULL};
    return starts_with_any(variable, prefixes) &&
           (!starts_with_any(variable, settings) || starts_with_any(variable, set_by_mpirun));
}

char **launch_hide_variables(Pool *pool) {
    size_t count = 0;
    while (environ[count])
        count++;
    char **hidden = NEW(pool, char *, count + 1), **next = hidden;
    for (size_t i = 0; i < count; i++)
        if (is_from_launcher(environ[i]) && strchr(environ[i], '='))
            *next++ = pool_format(pool, "%s", environ[i]);
    for (next = hidden; *next; next++) {
        *strchr(*next, '=') = '\0';
        unsetenv(*next);
    }
    return hidden;
}

/* Only Slurm's, which say how much time and memory the job has. */
void launch_restore_variables(char **hidden) {
    for (; *hidden; hidden++)
        if (starts_with_any(*hidden, (const char *[]){"SLURM", NULL}))
            setenv(*hidden, *hidden + strlen(*hidden) + 1, 1);
}
