/* Brings the summed weight onto each cell back to what it was. The engine must have updated its weights. */
#pragma once

#include "network/synapses/projection.h"

void sum_columns(Projection *projection, double *sums);
/* `sums` is work space. */
void normalise_columns(Projection *projection, const double *wanted, double *sums);
/* The synapses onto each cell, which are counted once. */
const uint32_t *column_lengths(Projection *projection);
