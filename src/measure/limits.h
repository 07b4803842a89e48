/* The limits on rates and weights, past which a run has run away. */
#pragma once

#include "base/period.h"
#include "measure/measured.h"
#include "measure/totals.h"

typedef struct {
    const Totals *totals;
    Period checks;
    double *spikes_at_last_check;
    double *worst; /* work space, for each population and each projection */
} Limits;

void limits_create(Limits *limits, Pool *pool, const Totals *totals);
/* Collective. Call after each step. It looks at the rates after each exchange, and at the rest once in a
 * window. Fails with STATUS_RUNAWAY. */
bool limits_hold(Limits *limits, Error *error);
/* Checks the final weights, which are all looked at. Fails with STATUS_RUNAWAY. */
bool measured_within_limits(const Model *model, const Measured *measured, Error *error);
void limits_list_state(Limits *limits, State *state);
