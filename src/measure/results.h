/* From the running statistics to what a result holds. */
#pragma once

#include "measure/statistics.h"

/* The statistics that a result holds. */

/* Collective. `cell_rates` gets an array for each group, in Hz. */
Measured statistics_measure(Statistics *statistics, Pool *pool, double **cell_rates);

/* Means over the analysis span, and their standard errors by the method of batch means (Schmeiser 1982). */

/* One of the sums that batches hold, as its mean over all windows and over each full batch. */
typedef struct {
    double mean, in_batch[BATCHES];
    size_t batches;
} Batched;

Batched batched(const Statistics *statistics, size_t index);
double batched_error(const Statistics *statistics, const Batched *values);
