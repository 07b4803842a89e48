/* What the two plasticity engines hand to the kernels. network/plasticity/lazy/lazy.c and replay.c explain
 * them.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The synapses of one row that end in one block of cells. */
typedef struct {
    uint64_t begin;
    uint32_t count, first_cell;
    const struct RowSpike *spike;
} Segment;

/* How a lazy weight follows from the stored w, its row's trace u and its column's record. */
typedef enum {
    FORM_SCALED,             /* record {x / s, tally}, and s apart: j = s w */
    FORM_SUMMED,             /* record {x, P}: j = w + u P */
    FORM_SUMMED_TALLIED,     /* record {x, P, 0, tally} */
    FORM_LOGARITHMIC,        /* record {x, P1, P2, P3}: log2(j / unit) = w + u P1 + u^2 P2 + u^3 P3 */
    FORM_LOGARITHMIC_TALLIED /* record {x, P1, P2, tally} */
} Form;

static inline size_t form_record_floats(Form form) {
    return form == FORM_SCALED || form == FORM_SUMMED ? 2 : 4;
}

static inline bool form_is_summed(Form form) {
    return form == FORM_SUMMED || form == FORM_SUMMED_TALLIED;
}

static inline bool form_is_logarithmic(Form form) {
    return form == FORM_LOGARITHMIC || form == FORM_LOGARITHMIC_TALLIED;
}

static inline bool form_has_tally(Form form) {
    return form == FORM_SCALED || form == FORM_SUMMED_TALLIED || form == FORM_LOGARITHMIC_TALLIED;
}

/* One presynaptic spike. With x from the record, it adds constant + slope j + x (x_constant + x_slope j) to
 * j, or in the logarithmic form constant and a cubic in x to log2 j. */
typedef struct RowSpike {
    float u[3], drop[3]; /* powers of u, and those less the powers after the spike */
    float next_u;
    float gain; /* from j, or j / unit, to current */
    float constant, slope, x_constant, x_slope, cubic[3];
    uint32_t pre;
    bool is_last; /* the last of its cell's spikes in this step */
} RowSpike;

typedef struct {
    bool exist;
    float low, high;
    float pressed, beyond; /* the one that postsynaptic spikes move j towards, and a value far past it */
} Bounds;

typedef struct {
    Form form;
    Bounds bounds; /* only in the summed form */
    float unit;    /* only in the logarithmic form */
    float *w;
    const uint16_t *targets; /* counted from the block's first cell */
    float *records;          /* the sign bit of x marks a column; tallies are zero between deliveries */
    float *scales, *current;
    uint32_t cell_count, block_cells;
    size_t lookahead;      /* segments to prefetch ahead; the list has this many valid ones past its end */
    bool scatters_quickly; /* AVX-512 may use its scatter instruction; the bits are the same */
    /* Told of each synapse that a delivery passes in a marked column. */
    void (*on_marked)(void *owner, const Segment *segment, uint64_t position);
    void *owner;
} LazyArrays;

/* A number for each row of a batch. Kernels with shorter vectors take fewer rows. */
enum { MAX_BATCH_ROWS = 16 };
typedef float ByRow[MAX_BATCH_ROWS];

/* Where a synapse of a batch belongs. Its row is in the low bits, which a vector looks up in one step. */
typedef struct {
    uint16_t row, cell;
} SynapseEnds;

/* Copies of the synapses of a few rows onto one block of cells, side by side. Times are whole numbers of
 * steps. */
typedef struct {
    size_t count;
    SynapseEnds *ends;
    float *w, *residuals; /* a residual is what rounding has left out of w, or NULL */
    float *times;         /* of the postsynaptic spikes that they are about to take */
    float *earlier;       /* of their cells' last spikes before those; NULL unless there is a drift */
    uint16_t *picks;      /* for each vector, the lanes that `pick` took */
    float *traces;        /* the synapses' own, one after the other */
    size_t trace_count, trace_stride;
} Batch;

/* Consecutive synapses where they are stored. */
typedef struct {
    size_t count;
    const uint16_t *targets;
    float *w, *residuals, *traces;
    size_t trace_stride;
} StoredSynapses;

/* For each cell of a whole block: what is added to the weights onto it, or the share by which they grow. */
typedef struct {
    const float *values;
    bool multiplies;
    float low, high;
} Corrections;

/* A product of presynaptic traces, from the step of its cell's last spike on. */
typedef struct {
    ByRow time, before, after; /* that spike, and the value in its step without and with it */
    float log2_decay, life;    /* in each step; and the steps after which it counts as 0 */
} FadingTraces;

/* The steps for which a batch drifts: from the later of `since` and its `earlier`, to `times` or else to
 * `until`. */
typedef struct {
    const float *since; /* by row */
    const float *times;
    float until;
} Stride;

/* For network/plasticity/replay/drift.c, which explains these. */
typedef struct {
    float shift, slope, log_factor;
} LinearDrift;

#define SLOPE_TOLERANCE 0.005F
#define MOVE_TOLERANCE 0.01F

typedef struct {
    float dt, low, high;
    float *steps, *slopes, *middles;
} DriftArrays;

/* All arrays have room for whole vectors past `count`. Only stored weights are left as they are there. */
typedef struct {
    size_t rows; /* that a batch may have */
    void (*append)(Batch *batch, const StoredSynapses *synapses, uint16_t row);
    /* Stores the batch's weights from `first` on. */
    void (*write_back)(const Batch *batch, size_t first, const StoredSynapses *synapses);
    /* Fills `picked` with the synapses whose cells' `spikes` are after their rows' `marks`. Those times
     * become the batch's `earlier`. */
    void (*pick)(const Batch *all, const float *spikes, const float *marks, Batch *picked);
    void (*put_back)(const Batch *all, const Batch *picked);
    /* Adds each weight times its row's gain to its cell's current, and meanwhile fetches the stored synapses
     * that are `coming`. */
    void (*deliver)(const Batch *batch, const float *gains, float *currents, const StoredSynapses *coming,
                    size_t coming_count);
    /* Each of the next three gives a value for each synapse of the batch. */
    void (*spread)(const Batch *batch, const float *by_row, float *out);
    void (*gather)(const Batch *batch, const float *by_cell, float scale, float *out);
    void (*fade)(const Batch *batch, const FadingTraces *traces, float *out);
    /* Adds to the weights, and clips them. */
    void (*add)(const Batch *batch, const float *changes, float low, float high);
    /* The largest of `known` and the weights' magnitudes. NaN counts as infinite. */
    float (*largest)(const Batch *batch, float known);
    void (*drift_linearly)(const LinearDrift *drift, const Batch *batch, const Stride *stride,
                           float *changes);
    /* Sets the steps, and the middles from the slopes. */
    void (*start_drift)(const DriftArrays *drift, const Batch *batch, const Stride *stride);
    /* Turns the middles' slopes into changes, with NaN where the stride is too long. Returns whether there is
     * one. */
    bool (*finish_drift)(const DriftArrays *drift, const Batch *batch, float *changes);
} ReplayKernels;
