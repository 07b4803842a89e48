/* Which rules the lazy engine takes. */
#pragma once

#include "model/model.h"

/* NULL if it takes the projection's rule, and otherwise why not. */
const char *lazy_objection(const Model *model, const ProjectionSpec *spec);
