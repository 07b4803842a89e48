/* Progress on standard error: a bar on a terminal, and a line now and then in a log. For rank 0. */
#pragma once

#include "measure/totals.h"

typedef struct {
    const Totals *totals;
    bool on_terminal;
    double started, due; /* wall times */
    int64_t first_step, last_step;
    double last_spikes[MAX_POPULATIONS];
} Progress;

Progress progress_start(const Totals *totals, double now);
/* Shows it if it is due. */
void progress_update(Progress *progress, double now);
void progress_finish(Progress *progress, double now);
