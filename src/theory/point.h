/* What both theories predict, in ms, mV and kHz. */
#pragma once

#include "model/model.h"

#include <complex.h>

/* The work grows with the cube of the populations. */
enum {
    MAX_THEORY_POPULATIONS = 64,
    MAX_THEORY_INPUTS = 64,
    MAX_THEORY_GROUPS = MAX_THEORY_POPULATIONS + MAX_THEORY_INPUTS
};

/* A span in which no input, drive, current or rule switches. */
typedef struct {
    double start, stop;
    double *input_rates, *injected; /* for each group, and for each population */
    const Model *stage;             /* as the changes up to then leave it */
    int samples;                    /* intervals that a time course has in it */
} Epoch;

/* `stages` has the model after each of its first `stage_count` changes. */
Epoch *epochs_of(Pool *pool, const Model *model, const Model *stages, size_t stage_count, size_t *count);

static inline bool epoch_is_within(const Epoch *epoch, double start, double stop) {
    return start <= epoch->start && epoch->start < stop;
}

static inline double epoch_sample_time(const Epoch *epoch, int sample) {
    return epoch->start + (epoch->stop - epoch->start) * sample / epoch->samples;
}

/* The finite-size theory represents each population by this many classes of cells. */
enum { NODES = 10 };

typedef struct {
    bool exists, stable;
    const char *note; /* why it does not exist or is unstable, or what else to know; may be NULL */
    double time;
    double *rates;        /* of each group */
    double *gains;        /* [group][input]: how its rate follows slow changes of that input's */
    double *j, *currents; /* of each projection */
    /* Fixed points. */
    bool reached;
    size_t eigenvalue_count;
    double complex *eigenvalues;
    /* Finite size only. */
    double *node_rates, *rate_sd, *mean_input, *j_rate_covariance, *fano, *cv;
    double *fano_gain;    /* the change in the Fano factor for a relative change in that of uncoupled cells */
    double *wiring_sd;    /* of a population's rate, from one wiring to the next */
    double *own_variance; /* of a cell's count in a unit of time, without what it shares with others */
    double *echo; /* [population][population]: the covariance of mean counts that those variances leave */
} Point;

Point point_create(Pool *pool, const Model *model);

typedef struct {
    Point initial;
    Point *fixed_points; /* for each epoch */
    VECTOR(Point) course;
    const char *course_note; /* why the course ends before the run does */
} Prediction;

static inline size_t input_count(const Model *model) {
    return (size_t)(model->group_count - model->population_count);
}

/* p q: the mean number of a cell's synapses from the projection, over N. */
static inline double projection_density(const Model *model, const ProjectionSpec *spec) {
    return spec->p * model->groups[spec->from].size / (double)model->size;
}
