/* Options, checked and converted for one command. */
#pragma once

#include "base/pool.h"
#include "poise/poise.h"

#include <stdint.h>

typedef enum { COMMAND_RUN, COMMAND_SWEEP, COMMAND_THEORY, COMMAND_CHECK, COMMAND_PLAN } Command;

typedef struct {
    const poise_options *given; /* for the options that repeat */
    bool json, overwrite, resume, quiet, finite_size, no_finite_size;
    double deadline;                       /* on clock_seconds(), or infinity */
    int64_t point, ranks, ranks_per_point; /* -1 if not given */
} Settings;

bool settings_read(Settings *settings, const poise_options *options, Command command, double started,
                   Error *error);

/* The value of an option's occurrence number `index`, or NULL. */
const char *settings_value(const Settings *settings, const char *name, size_t index);
