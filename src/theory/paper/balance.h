/* The theory of Akil, Rosenbaum and Josic (2021) at given mean weights: the balanced rates, and the drift of
 * the weights. */
#pragma once

#include "theory/coupling.h"
#include "theory/paper/cumulants.h"

typedef struct {
    const Model *model;
    const Coupling *couplings;
    Cumulants **rules; /* for each projection, or NULL */
    Pool *pool;        /* for notes and points */
    size_t plastic_count;
    int *plastic; /* indices of the plastic projections */
    /* If W is singular whatever the plastic weights, cells get a finite gain along its null space: this
     * matrix is subtracted from W. Otherwise NULL. */
    double *leak;
    double *w, *sources; /* work space */
    double give_up;      /* on clock_seconds(); searches fail from then on */
} Balance;

Balance balance_create(Pool *pool, const Model *model, const Coupling *couplings);

/* A point with the model's initial weights, not yet solved. */
Point balance_initial_point(const Balance *balance);

/* Fills in the rates, gains and currents at point->j. Populations whose input cannot be cancelled are silent.
 * False if there are no such rates, or they are past limits.max_rate. */
bool balance_solve(const Balance *balance, const Epoch *epoch, Point *point);
/* Calls balance_solve, and sets `exists`, `stable` and `note`. Where W is singular and `exact` is set, the
 * rates must balance the input without help from the finite gain. */
void balance_judge(const Balance *balance, const Epoch *epoch, Point *point, bool exact);
/* Sets the currents from the point's rates. */
void balance_set_currents(const Model *model, Point *point);

/* Each population's net input over sqrt(N), at the point's rates. `sizes`, unless NULL, gets the sums of
 * the terms' magnitudes. */
void balance_net_inputs(const Model *model, const Epoch *epoch, const Point *point, double *net,
                        double *sizes);
/* Replaces the populations x columns matrix `inputs` by the rates that would cancel it: -W^-1 inputs. */
bool balance_cancel(const Balance *balance, const double *j, double *inputs, size_t columns);

/* dj/dt of a projection. */
DriftTerms balance_drift(const Balance *balance, const Point *point, int projection);
