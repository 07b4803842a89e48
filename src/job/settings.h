/* A command's options, checked and converted. */
#pragma once

#include "ranks/route.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *const *changes; /* the values of --set */
    size_t change_count;
    const char *repeated; /* an option whose earlier value a later one overrides, or NULL */
    bool json, overwrite, resume, quiet, finite_size, no_finite_size, no_timing;
    Route route;
    int64_t point, ranks, ranks_per_point, ranks_per_node; /* -1 if not given */
    double latency;                                        /* in seconds; negative if not given */
    /* Times on time_limit_now(). `wall_limit` is from --max-wall, and `deadline` from that or Slurm,
     * whichever is sooner. Either may be infinity. */
    double started, wall_limit, deadline;
    /* In a sweep: the values of start_from that have changed since some of its points ran, each between
     * newlines. */
    const char *changed_starts;
    double memory_beside; /* that other points of the sweep may need on this node meanwhile */
} Settings;
