/* Goes through some rows of a projection, a batch of synapses at a time. */
#pragma once

#include "network/plasticity/update.h"

/* Some consecutive synapses of one row and one block. */
typedef struct {
    uint32_t pre, first_cell, spikes;
} RowPiece;

typedef struct {
    Projection *projection;
    Batch space;                   /* for a batch and those that are picked from it, end to end */
    VECTOR(RowPiece) pieces;       /* that are about to be visited */
    VECTOR(StoredSynapses) stored; /* of each piece */
    /* The present batch. */
    Batch batch;
    size_t first, count; /* of its pieces */
} Batches;

/* `levels` is how many batches may be picked, each from the one before. */
void batches_create(Batches *batches, Projection *projection, size_t levels, bool drifts);
void batches_free(Batches *batches);

/* Adds a segment of a row, which has so many presynaptic spikes, to the next visit. */
void batches_add(Batches *batches, uint32_t pre, Segment segment, uint32_t spikes);
/* Adds the rows of some spikes block by block, so that a block's cells are fetched once for all rows. */
void batches_add_spikes(Batches *batches, const Spikes *pre);
/* Adds some of all rows, from `*row` on, and moves that past them. False if none is left. */
bool batches_add_next_rows(Batches *batches, uint32_t *row);

/* Stores the present batch if it is to be `kept`, and loads the next. False once all that was added is done.
 */
bool batches_next(Batches *batches, bool kept);

static inline const RowPiece *batches_pieces(const Batches *batches) {
    return batches->pieces.items + batches->first;
}

/* Where a batch that is picked from this one can go. */
Batch batch_space_after(const Batch *batch);
/* Adds the charges of the present batch's spikes to `output`. */
void batches_deliver(const Batches *batches, float *output);
/* Fills the update's arrays of these readings, for the present batch or one that was picked from it. */
void batches_feed(const Batches *batches, const Batch *batch, const Readings *readings, const Update *update,
                  uint64_t unknowns);
/* Takes note of the largest weight, unless the bounds keep it within the model's limit. */
void batches_note_weights(const Batches *batches);
