/* A rule's averages in the paper's theory, where rates follow the correlated inputs linearly.
 *
 * A mother spike adds a fixed time course h to each factor. The joint cumulant of some factors is therefore
 * the mother train's rate times the integral of the product of their h, and an average follows from its
 * cumulants. */
#pragma once

#include "theory/averages.h"
#include "theory/point.h"

enum { FACTOR_SETS = 1 << MAX_FACTORS };

typedef struct {
    const Model *model;
    const ProjectionSpec *spec;
    Averages averages;
    /* [average][input][set of factors]: the cumulant, over the input's rate and the factors' gains. NULL
     * without correlated inputs. */
    double (*integrals)[FACTOR_SETS];
} Cumulants;

void cumulants_create(Cumulants *cumulants, Pool *pool, const Model *model, const ProjectionSpec *spec);

typedef struct {
    double rate_term, covariance_term;
} DriftTerms;

/* dj/dt at a point's rates and gains, and at the weight j. */
DriftTerms cumulants_drift(const Cumulants *cumulants, const Point *point, double j);
