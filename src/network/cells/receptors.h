/* The synapses of any shape that a kind of cell has, and the currents that are recorded from them. */
#pragma once

#include "base/period.h"
#include "network/cell_arrays.h"
#include "network/cells/cell_kind.h"

void receptors_create(Population *population, CellArrays *arrays);
/* The channel of the currents that differ between cells, which comes last; or NULL. */
const Channel *receptors_injected(const Population *population);
/* Call this before each step. */
void receptors_sample(Population *population, int64_t step);
void receptors_flush(const Population *population);
/* The least that is left of any filter after a step. */
double receptors_fastest_decay(const Population *population);
Period flush_period(double fastest_decay);

/* For a CellKind. */
int64_t receptors_total_current(const Population *population, const Channel *channel, bool as_used);
float receptors_current_of(const Population *population, const Channel *channel, uint32_t cell);
float receptors_conductance_of(const Population *population, uint32_t cell);

#define RECEPTOR_FEATURES                                                                                    \
    (FEATURE(CONDUCTANCE) | FEATURE(EXPONENTIAL) | FEATURE(ALPHA) | FEATURE(DOUBLE_EXPONENTIAL) |            \
     FEATURE(DELTA) | FEATURE(SUM_OF_SHAPES) | FEATURE(OPPOSED_SHAPES))
