/* Wall time, for timing and for limits. */
#pragma once

#include <time.h>

static inline double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Adds the time since `*mark` to `*total` and returns it, and moves the mark to now. */
static inline double clock_lap(double *mark, double *total) {
    double now = clock_seconds(), lap = now - *mark;
    *total += lap;
    *mark = now;
    return lap;
}

/* What clock_seconds gives, to within a few ms and for a fifth of the cost. */
static inline double clock_seconds_roughly(void) {
#ifdef CLOCK_MONOTONIC_COARSE
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
#else
    return clock_seconds();
#endif
}
