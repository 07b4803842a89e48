/* The injected currents. What goes to a whole population is one number, and the rest a value for each cell.
 */
#pragma once

#include "network/inputs/schedule.h"

typedef struct {
    const Current *current;
    Turn turn;
} Flowing;

typedef struct {
    const Model *model;
    Schedule *schedules;
    Flowing *flowing; /* the currents that are on */
    int flowing_count;
    int64_t next_turn, next_change;
    double *to_all;  /* for each population, in mV/ms */
    float **to_each; /* the caller sets these, where injection_is_uneven */
} Injection;

/* Whether some current goes to a subset of the population. */
bool injection_is_uneven(const Model *model, int population);
void injection_create(Injection *injection, Pool *pool, const Model *model, const Reach *of_selections,
                      Share share);
/* Sets the currents of the step after `step`. They hold until `next_change`. */
void injection_update(Injection *injection, int64_t step);
