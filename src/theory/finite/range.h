/* The range in which the finite-size theory has been validated. docs/finite-size.md gives the evidence. */
#pragma once

#include "theory/coupling.h"

/* NULL, or else why the model lies outside it. */
const char *range_why_unsupported(Pool *pool, const Model *model, const Coupling *couplings,
                                  size_t epoch_count);
