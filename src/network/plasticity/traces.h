/* A rule's traces, for every presynaptic cell and for the local postsynaptic ones. A trace is stored as u,
 * with x = u * decay, where `decay` is what has become of 1 since they were last rescaled. So u changes only
 * when its cell spikes. The projection holds the u of its synapses' own traces. */
#pragma once

#include "base/period.h"
#include "base/slice.h"
#include "model/model.h"
#include "network/spikes.h"
#include "network/variables.h"

/* Changing any of the next three numbers changes the bits that a checkpoint leads to. */
#define SMALLEST_KEPT_TRACE 1e-20      /* in float64, at a rescaling */
#define SMALLEST_ROUNDED_TRACE 2e-7    /* in float32, for the kernels */
#define MAX_FALL_BETWEEN_RESCALINGS 24 /* as a power of e, so that the cube of a u fits a float32 */

typedef struct {
    const Rule *rule;
    double *u[MAX_TRACES], decay[MAX_TRACES];
    size_t spikes_of_all[MAX_TRACES]; /* in the present step, for each trace that is OF_ALL */
    uint32_t pre_count, post_total;
    Slice posts;
} Traces;

void traces_create(Traces *traces, Variables *variables, const Rule *rule);

/* A product of traces is traces_u of its cell, times traces_decay. */
static inline double traces_u(const Traces *traces, const Product *product, uint32_t cell) {
    double u = 1;
    for (int i = 0; i < product->count; i++)
        u *= traces->u[product->factors[i]][cell];
    return u;
}

static inline double traces_decay(const Traces *traces, const Product *product) {
    double decay = 1;
    for (int i = 0; i < product->count; i++)
        decay *= traces->decay[product->factors[i]];
    return decay;
}

static inline double traces_value(const Traces *traces, const Product *product, uint32_t cell) {
    return traces_u(traces, product, cell) * traces_decay(traces, product);
}

/* Of the synapses' own trace in that column. */
double traces_decay_of_column(const Traces *traces, int column);

/* What traces_u will be once the cell has had so many spikes in this step. */
double traces_u_after(const Traces *traces, const Product *product, uint32_t cell, size_t spikes);

/* For float32: a product that has died away is 0, so that its row needs no work, and no denormal arises. */
static inline float traces_rounded(double u) {
    return u < SMALLEST_ROUNDED_TRACE ? 0 : (float)u;
}

void traces_prefetch(const Traces *traces, TraceOwner owner, const Spikes *spikes);
void traces_take_step(Traces *traces);
/* `post` holds local ids. */
void traces_add_spikes(Traces *traces, const Spikes *pre, const Spikes *post);
/* Makes each `decay` 1 again, except those of the synapses' own traces. */
void traces_rescale(Traces *traces);

/* The power of e by which a product falls in a step. */
double product_fall(const Rule *rule, const Product *product);
/* The most steps between two rescalings for which the u of every product fits a float32. */
double traces_longest_period(const Rule *rule);
