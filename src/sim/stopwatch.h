/* The wall time that each phase of a step takes. */
#pragma once

#include "base/clock.h"

#include <stdint.h>

typedef enum {
    TIME_CELLS,
    TIME_INPUTS,
    TIME_STATIC,
    TIME_PLASTIC,
    TIME_WAITING,
    TIME_TRANSFER,
    TIME_OUTPUT,
    TIME_PHASES
} Phase;

static inline const char *phase_name(int phase) {
    static const char *const names[TIME_PHASES] = {
        "cells", "inputs", "static_delivery", "plastic_delivery", "waiting", "transfer", "output"};
    return names[phase];
}

typedef struct {
    Phase running;
    int64_t mark; /* in ticks */
    double tick, seconds[TIME_PHASES];
} Stopwatch;

/* The processor's own counter is read three times as fast as the clock, which shows in a small network. */
static inline int64_t stopwatch_ticks(void) {
#ifdef __x86_64__
    return (int64_t)__builtin_ia32_rdtsc();
#else
    return (int64_t)(1e9 * clock_seconds());
#endif
}

static inline void stopwatch_start(Stopwatch *stopwatch) {
    const double span = 2e-4, started = clock_seconds(); /* over which a tick is measured */
    const int64_t first = stopwatch_ticks();
    double now = started;
    while (now - started < span)
        now = clock_seconds();
    stopwatch->mark = stopwatch_ticks();
    stopwatch->tick = (now - started) / (double)(stopwatch->mark - first);
    stopwatch->running = TIME_OUTPUT;
}

/* Books the time so far, and counts what follows to `next`. */
static inline void stopwatch_turn_to(Stopwatch *stopwatch, Phase next) {
    const int64_t now = stopwatch_ticks(), ticks = now - stopwatch->mark;
    stopwatch->seconds[stopwatch->running] += ticks > 0 ? stopwatch->tick * (double)ticks : 0;
    stopwatch->mark = now;
    stopwatch->running = next;
}

/* Leaves out the time since it was last turned. */
static inline void stopwatch_resume(Stopwatch *stopwatch) {
    stopwatch->mark = stopwatch_ticks();
}

/* Makes the phases add up to the clock's `total`, in case the tick was measured badly. */
static inline void stopwatch_scale_to(Stopwatch *stopwatch, double total) {
    double sum = 0;
    for (int phase = 0; phase < TIME_PHASES; phase++)
        sum += stopwatch->seconds[phase];
    for (int phase = 0; phase < TIME_PHASES && sum > 0; phase++)
        stopwatch->seconds[phase] *= total / sum;
}
