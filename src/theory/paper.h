/* The paper's theory for a whole run: where the weights go, and how fast. */
#pragma once

#include "theory/roots.h"

typedef struct {
    Prediction prediction;
    Points others;      /* further fixed points of the last epoch */
    double *half_times; /* for each projection, to the first epoch's fixed point; NaN where there is none */
} Paper;

Paper paper_predict(const Balance *balance, const Epoch *epochs, size_t epoch_count);
