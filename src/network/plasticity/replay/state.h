/* The engine for any rule whose drift can be caught up. Each postsynaptic cell remembers its last spikes.
 * Before a row is used, its synapses take those that came since its last visit, oldest first, as in Morrison,
 * Aertsen and Diesmann (2007).
 *
 * The synapses whose cells have fired since then are picked out. From those are picked the ones whose cells
 * have fired twice, and so on. Going back up, each of these batches takes its spike, so that all vectors are
 * full. Several rows go into one batch, so that this holds for short rows too.
 *
 * A weight goes through the same float32 steps whenever that is done. So rows may be visited at any time
 * without changing a bit: for a checkpoint, or because a cell is about to forget a spike that they still
 * need. */
#pragma once

#include "network/plasticity/learning.h"
#include "network/plasticity/replay/drift.h"
#include "network/plasticity/replay/gated_drift.h"

enum {
    REMEMBERED = 64,
    FLUSH_ROUND_STEPS = 512,
    EPOCH_STEPS = 1 << 23 /* times count from the last restart, so that float32 holds them exactly */
};

/* A product of presynaptic traces, as in FadingTraces. The last two numbers are the same in all rows. */
typedef struct {
    float time, before, after, log2_decay, life;
} FadingTrace;

typedef struct {
    float visited;        /* the row has taken the postsynaptic spikes up to this time */
    float drifted;        /* and has drifted up to this one, or up to the last of those spikes */
    FadingTrace traces[]; /* the products in on_post */
} ReplayRow;

typedef struct {
    Projection *projection;
    const ReplayKernels *kernels;
    Update on_pre, on_post;
    Drift drift;
    bool drifts;
    GatedDrift gated;
    uint64_t passing; /* the readings of on_post that are remembered with each spike */
    int64_t origin;
    Period epochs, rescalings;
    float now;     /* the last step whose postsynaptic spikes are remembered */
    float oldest;  /* no row was last visited before this */
    float overdue; /* the present round of flushing visits the rows from before this */
    float crowded; /* some cell has used most of its memory since this */
    float memory;  /* the steps after a row's spike in which postsynaptic ones can change it */
    FadingTrace fadings[MAX_TERMS]; /* what all rows' traces have in common */
    char *rows;
    size_t row_bytes, cells;
    /* [age][what][cell], where age 0 is the last spike. `what` is its time, on_post's traces, and then the
     * passing readings. */
    float *spikes;
    float *traces; /* [product][cell]: the u of on_pre's postsynaptic traces */
    Batches batches;
    FadingTraces *row_traces;    /* of the present batch, for each product in on_post */
    ByRow visited, drift_starts; /* of the present batch's rows */
} Replay;

static inline ReplayRow *row_of(const Replay *replay, uint32_t pre) {
    return (ReplayRow *)(replay->rows + pre * replay->row_bytes);
}

static inline size_t spike_floats(const Replay *replay) {
    return (size_t)(1 + replay->on_post.post.count + __builtin_popcountll(replay->passing)) * replay->cells;
}

static inline float *spikes_of_age(const Replay *replay, size_t age, uint32_t first_cell) {
    return replay->spikes + age * spike_floats(replay) + first_cell;
}

/* The time up to which weights have drifted at a step. */
static inline float drift_time(const Replay *replay, int64_t step) {
    const Learning *learning = replay->projection->learning;
    return (float)GREATER(LESSER(step, learning->stop) - replay->origin, 0);
}

/* Whether the row may have spikes to take. */
static inline bool replay_is_behind(const Replay *replay, const ReplayRow *row) {
    return row->visited < replay->now &&
           (isinf(replay->memory) || row->visited - row->traces[0].time < replay->memory);
}

/* What a visit does once a row has taken its postsynaptic spikes. */
typedef struct {
    int64_t step;  /* up to which it drifts, or -1 */
    float *output; /* for the charges of its presynaptic spikes, or NULL */
    bool learns;   /* from those spikes */
} Visit;

/* Brings the synapses that were added to the batches up to date. The caller notes that in their rows. */
void replay_visit(Replay *replay, const Visit *visit);
void replay_read(const Projection *projection, uint32_t pre, const Segment *segment, float *out);
void replay_read_trace(const Projection *projection, const TraceSpec *trace, uint32_t pre,
                       const Segment *segment, float *out);

/* The cells' memory of their spikes, and the visits to rows that keep it from overflowing. */
void replay_visit_all(Replay *replay, float before, int64_t step);
/* Goes round the rows, a few in each step, and visits those that have been silent for long. All at once, that
 * would keep the other ranks waiting. */
void replay_flush_stale_rows(Replay *replay);
/* Before any cell forgets a spike, the rows that need it are visited, and some more so that this is seldom.
 */
void replay_remember(Replay *replay, const Spikes *post);
