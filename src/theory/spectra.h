/* Cross-spectra and their integrals.
 *
 * W(f) = W diag(1 / (1 + i w tau_b)), with w = 2 pi f, so its inverse needs no complex algebra, and
 *     S_ab(f) = sum over inputs x of G_ax G_bx S_x(f) (1 + i w tau_a)(1 - i w tau_b) / (1 + w^2 tau_x^2),
 * where G is a Point's `gains`. The integrals over f do not involve the weights, and are done once. */
#pragma once

#include "theory/point.h"

/* The rule's terms that pair a trace with a spike train, in the order of Term. */
enum { FIRST_PAIRING = TERM_XPOST_PRE, PAIRINGS = TERM_COUNT - FIRST_PAIRING };

static inline bool trace_is_post(int term) {
    return term == TERM_XPOST_PRE || term == TERM_XPOST_POST;
}

static inline bool spike_is_post(int term) {
    return term == TERM_XPRE_POST || term == TERM_XPOST_POST;
}

typedef struct {
    const Model *model;
    double *pairing_factors; /* [projection][pairing][input]: the g of docs/theory.md */
    /* [input][correlated][filtered]: what a finite window keeps of a flat or a low-passed spectrum. */
    double (*window_factors)[2][2];
} Spectra;

Spectra spectra_create(Pool *pool, const Model *model);

/* The covariance part of E[x S] for one of a projection's pairings, given the gains of its two sides. */
double spectra_pairing(const Spectra *spectra, int projection, int term, const double *rates,
                       const double *pre_gains, const double *post_gains);

/* `frequency` in kHz. */
double complex spectra_cross(const Spectra *spectra, const Point *point, int a, int b, double frequency);

typedef enum {
    COVARIANCE_LONG,      /* the window's length times S(0), less the intrinsic term */
    COVARIANCE_IN_WINDOW, /* the same, corrected for the finite window */
    COVARIANCE_CORRELATED /* only the part that does not vanish with N, for long windows */
} CovarianceKind;

/* Of the spike counts of distinct cells of groups a and b. */
double spectra_covariance(const Spectra *spectra, const Point *point, int a, int b, CovarianceKind kind,
                          double fano);
