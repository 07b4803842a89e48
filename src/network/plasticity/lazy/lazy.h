/* Which rules the lazy engine takes. */
#pragma once

#include "model/model.h"

/* NULL if it takes the projection's rule, and otherwise why not. */
const char *lazy_why_unsupported(const Model *model, const ProjectionSpec *spec);
