/* The lazy engine's state, and the interface of its forms. lazy.c has the idea. */
#pragma once

#include "network/plasticity/learning.h"

/* A rate, in kHz, that few cells pass. Faster cells are still right, but cost more. */
#define FAST_RATE 0.1

/* The forms' named numbers choose the form and the times of folds, and so fix what a checkpoint holds.
 * Changing one needs a new CHECKPOINT_VERSION. This one is for columns whose sums grow with every spike. */
#define MAX_MS_BETWEEN_FOLDS 2000

/* A change to the stored w that waits until the step's postsynaptic updates are done. */
typedef struct {
    uint64_t position;
    float change;
} Correction;

enum { COLUMN_NUMBERS = 3 };

typedef struct {
    const struct LazyForm *form;
    void *own; /* the form's data */
    Projection *projection;
    const Rule *rule;
    const Traces *traces;
    Product row_trace,
        column_trace; /* the presynaptic traces of on_post, and the postsynaptic ones of on_pre */
    LazyArrays arrays;
    Period folds;
    float *row_u;                      /* of the row's trace, as the stored weights know it */
    double (*columns)[COLUMN_NUMBERS]; /* what the postsynaptic spikes since the last fold have left */
    bool *firing;
    float *nowhere; /* for the charges of spikes that were delivered early */
    VECTOR(RowSpike) row_spikes;
    VECTOR(Segment) segments;
    VECTOR(Correction) corrections;
} Lazy;

typedef struct LazyForm {
    const char *description;
    /* NULL if it can take the rule, and otherwise why not. */
    const char *(*why_unsupported)(const Model *model, const ProjectionSpec *spec);
    /* Sets the kernels' form. Returns the most steps between folds. */
    double (*create)(Lazy *lazy);
    /* Fills in what a presynaptic spike does. */
    void (*describe_spike)(const Lazy *lazy, RowSpike *spike);
    void (*take_post_spike)(Lazy *lazy, uint32_t post);
    /* Rounds a column and its trace for the kernels. */
    void (*refresh_record)(const Lazy *lazy, uint32_t post);
    /* What the kernels got wrong in a marked column. NULL for a form that marks none. */
    double (*correction)(const Lazy *lazy, const RowSpike *spike, uint32_t post);
    /* Takes the place of setting row_u. It and `restored` may be NULL. */
    void (*set_row_u)(Lazy *lazy, uint32_t pre, float u);
    void (*restored)(Lazy *lazy);
    /* Comes first in a step in which the rule acts. May be NULL. */
    void (*begin_step)(Lazy *lazy, const Spikes *post);
} LazyForm;

static inline float *lazy_record(const Lazy *lazy, uint32_t post) {
    return lazy->arrays.records + form_record_floats(lazy->arrays.form) * post;
}

/* A negative row_u is a mark of the logarithmic form, and counts as 0. */
static inline double lazy_row_u(const Lazy *lazy, uint32_t pre) {
    return lazy->row_u[pre] < 0 ? 0 : lazy->row_u[pre];
}

/* The traces of the first term that has any, or none. */
Product formula_traces(const Formula *formula, bool is_post);
/* Whether on_pre is linear in w, and has at most one product of postsynaptic traces. */
bool lazy_takes_on_pre(const Rule *rule);
/* For such an on_pre. */
void lazy_describe_linear_spike(const Lazy *lazy, RowSpike *spike);
/* The sum of on_post's coefficients, each times its postsynaptic traces. */
double lazy_post_factor(const Lazy *lazy, uint32_t post);
/* With few synapses onto a cell, emptying the tallies in every step takes longer than they save. */
bool lazy_should_tally(const Projection *projection, double least_synapses);
/* Sets up the kernels for j = w + u P, where P only `rises` or only falls if there are bounds. Returns the
 * most steps between folds. */
double lazy_start_summing(Lazy *lazy, bool rises);
