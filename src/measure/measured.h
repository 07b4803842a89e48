/* What a run measured over its analysis span: plain numbers, for the file and for comparing with theory. */
#pragma once

#include "model/model.h"

/* Two windows lie equally far from their mean, and so show no spread in their products. */
enum { MIN_WINDOWS_FOR_COVARIANCE_ERROR = 3 };

/* Every member points to doubles, and is 0 where there was too little to measure, or NaN where the model is
 * too large for it. Rates are in Hz. */
typedef struct {
    double *start, *stop, *windows;
    /* For each group. */
    double *rate, *rate_error, *rate_sd, *fano, *fano_error, *fano_cells, *cv, *cv_error, *cv_cells;
    /* For each pair of groups: of the spike counts of distinct cells in a window. */
    double *covariance, *covariance_error, *correlation;
    /* For each projection; the weights are those at the end. */
    double *current, *current_error, *synapses, *j_mean, *j_sd, *j_low, *j_high, *j_rate_covariance;
    /* How many synapses have each sign. A result does not store these, so they are NULL when read from one.
     */
    double *positive, *negative;
} Measured;

typedef enum { PER_RUN, PER_GROUP, PER_PAIR, PER_PROJECTION } Extent;

typedef struct {
    const char *path, *units;
    Extent extent;
    size_t offset;
} MeasuredField;

/* Ends with a NULL path. */
extern const MeasuredField measured_fields[];

size_t measured_length(const Model *model, Extent extent);

static inline double *measured_values(const Measured *measured, const MeasuredField *field) {
    return *(double *const *)((const char *)measured + field->offset);
}

Measured measured_create(Pool *pool, const Model *model);

/* Whether learning has changed the sign of weights. */
void signs_warn(const Model *model, const Measured *measured, Warnings *warnings);
