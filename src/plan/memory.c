/* Reads memory limits and use from Linux and Slurm. */
#include "plan/memory.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static void tighten(Limit *limit, double bytes, const char *name) {
    if (bytes > 0 && bytes < limit->bytes)
        *limit = (Limit){bytes, name};
}

/* 0 if absent, or a word such as "max". */
static double number_in_file(const char *path) {
    char text[64] = "";
    FILE *file = fopen(path, "r");
    bool read = file && fgets(text, sizeof text, file);
    if (file)
        fclose(file);
    return read ? strtod(text, NULL) : 0;
}

/* A limit on any enclosing control group binds too. Lines are "id:controllers:path". */
static void tighten_by_cgroups(Limit *limit) {
    FILE *file = fopen("/proc/self/cgroup", "r");
    char line[1024], path[1100];
    while (file && fgets(line, sizeof line, file)) {
        line[strcspn(line, "\n")] = '\0';
        char *group = strchr(line, '/');
        bool unified = strncmp(line, "0::", 3) == 0;
        if (!group || !(unified || strstr(line, ":memory:")))
            continue;
        for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
            *end = '\0';
            snprintf(path, sizeof path,
                     unified ? "/sys/fs/cgroup%s/memory.max"
                             : "/sys/fs/cgroup/memory%s/memory.limit_in_bytes",
                     group);
            tighten(limit, number_in_file(path), "the job's control group allows");
        }
    }
    if (file)
        fclose(file);
}

static double number_in_environment(const char *name) {
    const char *text = getenv(name);
    return text ? strtod(text, NULL) : 0;
}

Limit memory_limit(int ranks_here) {
    Limit limit = {(double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE), "the node has"};
    tighten_by_cgroups(&limit);
    tighten(&limit, 0x1p20 * number_in_environment("SLURM_MEM_PER_NODE"), "Slurm's --mem allows");
    tighten(&limit,
            0x1p20 * number_in_environment("SLURM_MEM_PER_CPU") * number_in_environment("SLURM_CPUS_ON_NODE"),
            "Slurm's --mem-per-cpu allows");
    struct rlimit address_space;
    if (getrlimit(RLIMIT_AS, &address_space) == 0)
        tighten(&limit, (double)address_space.rlim_cur * ranks_here, "ulimit -v allows");
    return limit;
}

/* getrusage would count the launcher's peak too, which a process inherits. */
double memory_peak(void) {
    FILE *file = fopen("/proc/self/status", "r");
    char line[256];
    double kilobytes = 0;
    while (file && fgets(line, sizeof line, file))
        if (strncmp(line, "VmHWM:", 6) == 0)
            kilobytes = strtod(line + 6, NULL);
    if (file)
        fclose(file);
    return 1024 * kilobytes;
}
