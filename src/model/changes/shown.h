/* Which patterns a run has shown, whatever its changes have done to them. */
#pragma once

#include "model/patterns/showings.h"

typedef struct {
    const char *name;
    uint32_t patterns; /* the most that it has had */
    VECTOR(Showing) showings;
} Shown;

typedef struct {
    Pool pool;
    VECTOR(Shown) stimuli;
} AllShown;

AllShown shown_until(const Model *model, int64_t now);
void shown_free(AllShown *all);
