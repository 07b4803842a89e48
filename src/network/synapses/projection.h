/* One rank's part of a projection: all synapses onto its slice of the target population.
 *
 * A projection is three things: a gain for each spike, a Storage that holds the synapses, and, if it is
 * plastic, an Engine that applies its rule to the stored weights. A new Storage or Engine is one file, and a
 * row in network/schemes.c. */
#pragma once

#include "network/lags.h"
#include "network/spikes.h"
#include "network/synapses/lists.h"
#include "network/synapses/short_term.h"

typedef struct Projection Projection;

/* A way to hold synapses, and to deliver spikes through static ones. A function that it has no use for is
 * NULL. */
typedef struct {
    const char *name;
    Features supports; /* of storage_features */
    bool needs_dense_wiring;
    bool has_lists;
    bool counts; /* all weights are the same, so none is stored and spikes are only counted */
    void (*create)(Projection *projection);
    void (*prefetch)(const Projection *projection, const Spikes *pre);
    /* Delivers the spikes that reach the synapses at the end of step number `step`, counted from 1. */
    void (*deliver)(Projection *projection, int64_t step, const Spikes *pre);
    void (*before_checkpoint)(Projection *projection);
} Storage;

/* A way to apply plasticity rules to weighted lists. It keeps the weights in its own terms. */
typedef struct {
    const char *name;
    Features supports; /* of storage_features and rule_features */
    /* Whether it takes a rule whose features it supports. NULL for always. */
    bool (*suits)(const Model *model, const ProjectionSpec *spec);
    /* Why the rule gets this engine. */
    const char *(*explain)(const Model *model, const ProjectionSpec *spec);
    bool has_residuals; /* a second float32 for each synapse, for what rounding leaves out of the first */
    size_t min_segment; /* the synapses that a row should have in a block of the lists; 0 for the default */
    /* Adds the engine's variables. It must not touch their values, which a plan lacks. */
    void (*create)(Projection *projection);
    /* Takes the stored weights to be up to date, and forgets everything else. It follows `create`. */
    void (*restart)(Projection *projection);
    /* Sets the initial j of a segment's synapses. */
    void (*write)(Projection *projection, const Segment *segment, const float *j);
    /* Writes j to `out`, which has PADDING spare elements. Changes nothing. */
    void (*read)(const Projection *projection, uint32_t pre, const Segment *segment, float *out);
    /* Like `read`, for a trace of each synapse. NULL in an engine that has none. */
    void (*read_trace)(const Projection *projection, const TraceSpec *trace, uint32_t pre,
                       const Segment *segment, float *out);
    void (*prefetch)(const Projection *projection, const Spikes *pre);
    /* Delivers the spikes of step number `step`, applies the rule, and adds the spikes to the traces. `post`
     * has local ids. */
    void (*step)(Projection *projection, int64_t step, const Spikes *pre, const Spikes *post);
    /* Delivers spikes a step before the rule sees them, as kicks need. */
    void (*deliver_early)(Projection *projection, const Spikes *pre);
    /* Brings every stored weight up to date, and restarts. */
    void (*update_weights)(Projection *projection);
    void (*before_checkpoint)(Projection *projection);      /* may be NULL */
    void (*restored)(Projection *projection, int64_t step); /* may be NULL */
    void (*release)(Projection *projection);                /* may be NULL */
} Engine;

typedef struct {
    const Storage *storage;
    const Engine *engine; /* NULL for a static projection */
} Scheme;

/* Where a projection's synapses are, if they lie in rows together with those of others. */
typedef struct {
    int rows, source, channel; /* which OutgoingRows or DelayedSource, and the place within that */
    bool shares;               /* its channel, and its own part of that current is worked out */
    double current;            /* in mV/ms, that 1 in its shared channel stands for */
} RowPlace;

struct Projection {
    const Storage *storage;
    const Engine *engine;
    void *own; /* the engine's data */
    const Model *model;
    const ProjectionSpec *spec;
    const Kernels *kernels;
    Pool pool, engine_pool; /* a change to the rule empties the second */
    Variables variables, engine_variables;
    Wiring wiring;
    Share share;
    Slice posts;
    SynapseLists lists;
    RowPlace place;
    struct Learning *learning; /* of a plastic projection */
    uint32_t *in_degrees;      /* NULL until they are needed */
    float *column_space;       /* for summing and correcting columns, once that is needed */
    uint64_t synapse_count;
    float *weights; /* by position in the lists, and in the engine's terms if there is one */
    float *residuals, *room_for_residuals; /* the second stays when an engine has no use for them */
    float *traces; /* of the synapses, each over what its decay has left of 1; one after the other,
                      `trace_stride` apart */
    size_t trace_stride;
    ShortTerm *short_term; /* or NULL */
    Channel *channel;
    Lags lags;
    double current_per_j;
    double largest_weight; /* the largest |j| that the engine has come across; NaN counts as infinite */
};

/* Fills in `channel`, through which the target cells get this projection's current, unless an earlier
 * projection shares it and has done so. */
void projection_create(Projection *projection, Scheme scheme, const Model *model, const ProjectionSpec *spec,
                       Share share, const Kernels *kernels, Channel *channel);
/* Gives a plastic projection another spec and its engine, which is created but not started. The weights and
 * the synapses' traces stay as they are stored. */
void projection_replace_engine(Projection *projection, const Engine *engine, const Model *model,
                               const ProjectionSpec *spec);
void projection_free(Projection *projection);
/* The bytes that projection_create would take, without drawing or allocating its synapses. */
Footprint projection_plan(Scheme scheme, const Model *model, const ProjectionSpec *spec, Share share);

static inline float *projection_traces(const Projection *projection, const TraceSpec *trace) {
    return projection->traces + (size_t)trace->column * projection->trace_stride;
}

/* What a weight of 1 adds to the channel for the spike that row `pre` is delivering. */
static inline double projection_gain(const Projection *projection, uint32_t pre) {
    return projection->short_term ? projection->current_per_j * projection->short_term->gains[pre]
                                  : projection->current_per_j;
}

/* For a projection with `weights`. In both, `j` has PADDING spare elements. */
void projection_read(const Projection *projection, uint32_t pre, const Segment *segment, float *j);
void projection_read_row(const Projection *projection, uint32_t pre, float *j);

/* Takes the weights of a projection with the same wiring and share. */
void projection_copy_weights(Projection *projection, const Projection *source);

/* An engine's `write`, where weights are stored as they are within the rule's bounds. */
void projection_write_clipped(Projection *projection, const Segment *segment, const float *j);

/* The j of a synapse that exists, or else its `trace`, onto the local cell `post`. Of several between two
 * cells, it is the first.
 */
float projection_weight(const Projection *projection, const TraceSpec *trace, uint32_t pre, uint32_t post);

static inline void projection_note_weight(Projection *projection, double j) {
    if (!(fabs(j) <= projection->largest_weight))
        projection->largest_weight = isnan(j) ? INFINITY : fabs(j);
}

static inline void projection_prefetch_weights(const Projection *projection, uint64_t position) {
    __builtin_prefetch(projection->weights + position);
    __builtin_prefetch(projection->lists.targets + position);
}

static inline void projection_prefetch_run(const Projection *projection, uint64_t begin, uint32_t count) {
    for (uint32_t i = 0; i < count; i += CHUNK_BYTES / sizeof(float))
        projection_prefetch_weights(projection, begin + i);
}

void projection_prefetch_offsets(const Projection *projection, const Spikes *pre);
