/* Cross-spectra in the balanced state (Baker et al. 2019), and their integrals.
 *
 * W(f) = W diag(1 / (1 + i w tau_b)), with w = 2 pi f, so its inverse needs no complex algebra, and
 *     S_ab(f) = sum over inputs x of G_ax G_bx S_x(f) (1 + i w tau_a)(1 - i w tau_b) / (1 + w^2 tau_x^2),
 * where G is a Point's `gains`. The integrals over f do not involve the weights, and are done once. */
#pragma once

#include "theory/point.h"

typedef struct {
    const Model *model;
    /* [input][correlated][filtered]: what a finite window keeps of a flat or a low-passed spectrum. */
    double (*window_factors)[2][2];
} Spectra;

Spectra spectra_create(Pool *pool, const Model *model);

/* `frequency` in kHz. */
double complex spectra_cross(const Spectra *spectra, const Point *point, int a, int b, double frequency);

typedef enum {
    COVARIANCE_LONG,      /* the window's length times S(0), less the intrinsic term */
    COVARIANCE_IN_WINDOW, /* COVARIANCE_LONG, corrected for the finite window */
    COVARIANCE_CORRELATED /* only the part that does not vanish with N, for long windows */
} CovarianceKind;

/* Of the spike counts of distinct cells of groups a and b. `fano` is for the paper's theory, which has none.
 */
double spectra_covariance(const Spectra *spectra, const Point *point, int a, int b, CovarianceKind kind,
                          double fano);
