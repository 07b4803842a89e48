#pragma once

#include <time.h>

static inline double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Adds the time since `*mark` to `*total`, and moves the mark to now. */
static inline void clock_lap(double *mark, double *total) {
    double now = clock_seconds();
    *total += now - *mark;
    *mark = now;
}
