/* Compares the time that ranks have had on a core with the wall time. They spin when they wait, so alone on a
 * core they would have had all of it. */
#include "job/monitor/monitor.h"

static double processor_seconds(void) {
    struct timespec used;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return (double)used.tv_sec + 1e-9 * (double)used.tv_nsec;
}

Oversubscription oversubscription_start(void) {
    return (Oversubscription){clock_seconds(), processor_seconds()};
}

void oversubscription_check(Oversubscription *oversubscription, const Simulation *simulation) {
    const double *seconds = simulation->stopwatch.seconds;
    double wall = clock_seconds() - oversubscription->wall,
           used = processor_seconds() - oversubscription->processor;
    /* Output is left out, since a rank that waits for the disk sleeps. */
    double worst[] = {wall, seconds[TIME_WAITING] / wall, (wall - used - seconds[TIME_OUTPUT]) / wall};
    team_max(simulation->team, worst, LENGTH(worst));
    if (oversubscription->told || worst[0] < 0.9 || worst[1] < 0.5 || worst[2] < 0.2)
        return;
    oversubscription->told = true;
    if (team_leads(simulation->team))
        notify("warning: ranks wait for each other for up to %.0f %% of the time, as some share a core; use "
               "at most one rank for each free "
               "physical core, and bind them, with `mpirun --bind-to core` or `srun --hint=nomultithread`",
               100 * worst[1]);
}
