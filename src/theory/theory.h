/* The two theories for one model. This folder knows neither MPI nor HDF5. The caller turns GSL's error
 * handler off. */
#pragma once

#include "base/text.h"
#include "theory/paper/prediction.h"
#include "theory/spectra.h"

/* Tables over pairs of populations grow with their square, so the long ones are left out past this many. */
enum { MAX_PAIRED = 12 };

typedef struct {
    Pool pool;
    const Model *model;
    Model *stages; /* after each change within the run, if theory can follow them */
    size_t stage_count, epoch_count;
    Epoch *epochs;
    Coupling *couplings;
    Spectra spectra;
    Balance balance;
    Paper paper;
    bool has_finite_size;
    Prediction finite;
    const char *why_unsupported; /* why the paper's theory does not cover the model, or NULL */
    bool is_uncovered;           /* that holds for the finite-size theory too */
    const char *omission;        /* what of the paper's theory was left out, and why; or NULL */
} Theory;

/* Must not be moved once created. The finite-size part takes seconds. */
void theory_create(Theory *theory, const Model *model, bool finite_size);
/* The paper's theory for a run, which must not wait for it: what would take long is left out. `give_up` is a
 * time on clock_seconds(). */
void theory_create_briefly(Theory *theory, const Model *model, double give_up);
/* False if it had to give up. */
bool theory_add_finite_size(Theory *theory, double give_up);
void theory_free(Theory *theory);

/* Warns if the network is expected to be unbalanced or to blow up, or if theory was left out. */
void theory_warn(const Theory *theory, Warnings *warnings);

static inline const Point *theory_fixed_point(const Theory *theory, const Prediction *prediction) {
    return &prediction->fixed_points[theory->epoch_count - 1];
}
