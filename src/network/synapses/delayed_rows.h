/* All of a rank's static synapses that have delays of their own. A source cell has one row, over all the
 * projections that leave it, so that a spike costs few cache misses however many populations it reaches.
 *
 * The channels that these projections feed lie end to end, and a *place* is a cell of one of them. Weights
 * that are due in a step are summed for each place, in the order in which their spikes came, and the sum is
 * then added to the channel. There are two layouts, which add in that same order and so give the same bits:
 *
 * - A long row is sorted into bundles of one delay. A spike stays in flight, and delivers each bundle when it
 * is due.
 * - A short row is delivered whole, into a ring that has the places of each coming step. */
#pragma once

#include "network/history.h"
#include "network/synapses/projection.h"

/* The rows that leave one group. */
typedef struct {
    int group, member_count;
    Projection **members; /* by their channels' places */
    int64_t lag;          /* of the shortest delay; a row's delays are counted from there */
    uint32_t size, delay_count;
    size_t room;      /* for the synapses of one row */
    uint64_t *starts; /* of each row in `words`, and the end */
    uint16_t *words;
    /* [row][member]: the summed weight, in units of weight_quantum. NULL unless a member shares its channel.
     * Someone must sum these over the ranks. */
    int64_t *sums;
} DelayedSource;

typedef struct {
    const uint16_t *bundle;
    uint32_t entered;      /* the step, modulo 2^32, in which the shortest delay was over */
    uint16_t delay, count; /* of the bundle */
} SpikeInFlight;

typedef struct {
    const Kernels *kernels;
    int source_count, channel_count;
    DelayedSource *sources;
    Projection **owners;    /* the first projection of each channel */
    uint32_t *first_places; /* of each channel, which are multiples of PADDING, and the number of places */
    bool has_ring;
    size_t slots;    /* 1 without a ring */
    float *arrivals; /* [step % slots][place] */
    VECTOR(SpikeInFlight) flights;
} DelayedRows;

static inline uint32_t place_count(const DelayedRows *rows) {
    return rows->first_places[rows->channel_count];
}

/* A row as plain arrays, each with its source's `room`. */
typedef struct {
    size_t count;
    uint32_t *places;
    uint16_t *delays;
    float *weights;
} UnpackedRow;

/* Draws the members' synapses. They are in the model's order. */
void delayed_rows_create(DelayedRows *rows, Pool *pool, Projection *const *members, int member_count);
void delayed_rows_free(DelayedRows *rows);
/* The memory that they will take. `owners` has the first projection of each projection's channel. */
double delayed_rows_bytes(const Model *model, const int *owners, Share share);

/* `histories` has each group's spikes. */
void delayed_rows_prefetch(const DelayedRows *rows, const History *histories, int64_t step);
void delayed_rows_deliver(DelayedRows *rows, const History *histories, int64_t step);
/* Takes up the spikes that were on their way at a checkpoint. */
void delayed_rows_restored(DelayedRows *rows, const History *histories, int64_t now);

UnpackedRow unpacked_row_create(Pool *pool, const DelayedSource *source);
/* Synapses onto one place come in the order of their delays. */
void delayed_rows_unpack(const DelayedRows *rows, const DelayedSource *source, uint32_t pre,
                         UnpackedRow *row);

/* The unit in which a row's weights are summed, as whole numbers, so that the sum is the same on any ranks.
 */
static inline double weight_quantum(const ProjectionSpec *spec) {
    enum { BITS = 34 };
    return ldexp(1, ilogb(fmax(fmax(fabs(spec->j.low), fabs(spec->j.high)), 1e-30)) - BITS);
}
