/* A simulation that its caller steps and changes. It only adds changes to its model, which then has the same
 * bits under `poise run`.
 *
 * All of this is collective. Only rank 0's arguments count, and only it gets what is read. */
#pragma once

#include "job/stepping.h"

/* One group's spikes in the last stretch. */
typedef struct {
    VECTOR(double) times;
    VECTOR(uint32_t) cells;
} KeptSpikes;

enum { MAX_KEPT_SPIKES = 1 << 24 };

typedef struct {
    Job job;
    Stepping stepping;
    bool is_over; /* its files have been written, or cannot be */
    KeptSpikes *spikes;
    size_t spike_count; /* past MAX_KEPT_SPIKES, none are kept */
    Pool answer;        /* what was read last */
} Live;

/* The job's error is set by each of these. The caller closes it either way. */
bool live_open(Live *live, const Team *team, const Source *source, const char *output,
               const Settings *settings, Error *error);
/* If it fails for any cause but a bad duration, the simulation is over. */
bool live_run(Live *live, const char *duration);
/* `entry` is the YAML of an entry of `changes`, without its time. If that is refused, all stays as it was. */
bool live_change(Live *live, const char *entry);
/* `settings` is the YAML of such an entry's `set`. */
bool live_set(Live *live, const char *settings);
/* Writes the result, or a checkpoint if a stop has been requested. */
bool live_end(Live *live, FILE *out);
void live_close(Live *live);
