/* Which models the theories cover. Each function returns NULL, or else a sentence on the first thing in the
 * way. */
#pragma once

#include "model/model.h"

/* What neither theory covers. */
const char *theory_why_unsupported(Pool *pool, const Model *model);
/* What the paper's network lacks. */
const char *paper_why_unsupported(Pool *pool, const Model *model);
