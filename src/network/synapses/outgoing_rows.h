/* Bit-row projections that are delivered together: those that leave one group with one delay, or those of
 * several groups that share their targets' channels. Each row is a miss in the caches and the page tables, so
 * a cell's rows lie end to end and are counted as one. */
#pragma once

#include "network/synapses/bit_rows.h"
#include "network/synapses/projection.h"
#include "network/synapses/shared_currents.h"

typedef struct {
    int64_t lag;
    const Kernels *kernels;
    int source_count, channel_count;
    int *sources;         /* groups */
    uint32_t *first_rows; /* of each, and the number of rows */
    Projection **owners;  /* the first projection of each channel */
    size_t *first_cells;  /* of each channel within a row, and the row's length */
    BitRows rows;
    uint8_t *counts;        /* the channels point into these */
    SharedCurrents *shared; /* NULL unless the sources' currents are told apart */
    const Spikes *arriving; /* by row */
    Spikes gathered;        /* work space for those */
} OutgoingRows;

/* Draws the members' synapses. */
void outgoing_rows_create(OutgoingRows *outgoing, Pool *pool, Projection *const *members, int member_count);
/* Takes the spikes of each source in turn, and then delivers them. */
void outgoing_rows_take(OutgoingRows *outgoing, int source, const Spikes *spikes);
void outgoing_rows_prefetch(const OutgoingRows *outgoing);
void outgoing_rows_deliver(const OutgoingRows *outgoing);
