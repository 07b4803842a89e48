/* Goes through a rank's synapses in the order of files, by postsynaptic cell and then presynaptic, a few
 * columns at a time so that memory stays bounded. That order is the same for any number of ranks. */
#pragma once

#include "network/synapses/projection.h"

typedef struct {
    const Projection *projection;
    Slice columns;    /* local cells */
    uint64_t first;   /* how many of the rank's synapses came in earlier batches */
    size_t count;     /* synapses in this batch */
    uint32_t *starts; /* of each column within the batch, and the count */
    /* The batch's synapses by row: each run is consecutive in the lists, and `places` says where they go. */
    VECTOR(Segment) runs;
    VECTOR(uint32_t) run_rows, places;
    VECTOR(uint32_t) targets; /* counted from the batch's first column; only for a scheme without lists */
    size_t room;              /* the longest that a run can be */
    Pool pool;
    uint32_t width;
    uint64_t *cursors; /* how far each row has been read */
    float *scratch;
} Transposer;

/* The columns in a batch. */
uint32_t transposer_width(double p, uint32_t pre_count);

Transposer transposer_of(const Projection *projection);
/* False when there is no further batch. */
bool transposer_next(Transposer *transposer);
void transposer_free(Transposer *transposer);

/* Each fills `batch`, or empties it, with an element for each synapse in file order. */
void transposer_sources(const Transposer *transposer, int32_t *batch);
/* With a `trace`, it gives that of each synapse in place of its weight. */
void transposer_weights(const Transposer *transposer, const TraceSpec *trace, float *batch);
/* For a plastic projection whose engine has just been restarted. */
void transposer_write_weights(const Transposer *transposer, Projection *projection, const float *batch);
/* In ms. Only where each synapse has its own. */
void transposer_delays(const Transposer *transposer, float *batch);
/* `values` is indexed by position in the lists, with elements of 4 or 8 bytes. */
void transposer_gather(const Transposer *transposer, const void *values, size_t size, void *batch);
void transposer_scatter(const Transposer *transposer, void *values, size_t size, const void *batch);
