/* The injected currents. What goes to a whole population is one number, and the rest a value for each cell.
 */
#pragma once

#include "network/cell_arrays.h"
#include "network/inputs/noise_current.h"
#include "network/inputs/schedule.h"

/* What a current needs in a population whose cells do not all get the same of it. */
typedef struct UnevenCurrent {
    int population;
    Variables variables;
    CellSignal amplitudes;      /* without values if the amplitude is the same for all */
    NoiseCurrent noise;         /* without values if it has none */
    const float *per_picoamp;   /* one over each cell's capacitance, or NULL if that does not differ */
    struct UnevenCurrent *next; /* in another population */
} UnevenCurrent;

typedef struct {
    const Current *current;
    Turn turn;
} Flowing;

typedef struct {
    const Model *model;
    const Kernels *kernels;
    Schedule *schedules;
    UnevenCurrent **uneven; /* a list for each current */
    Flowing *flowing;       /* the currents that are on */
    int flowing_count;
    bool has_noise;
    int64_t next_turn, next_change;
    double *to_all;  /* for each population, in mV/ms */
    float **to_each; /* the caller sets these, where injection_is_uneven */
    Pool pool;
} Injection;

/* Whether some current is not the same in all cells of the population. */
bool injection_is_uneven(const Model *model, int population);
void injection_create(Injection *injection, const Model *model, const Reach *of_selections, Share share,
                      const Kernels *kernels);
/* Takes the currents of `stage`. A noise goes on where it is, and the caller sets `to_each` again. */
void injection_change(Injection *injection, const Model *stage, const Reach *of_selections, Share share);
/* Adds the bytes of the currents that differ between cells. */
void injection_plan(const Model *model, Share share, Footprint *footprint);
/* Sets the currents of the step after `step`. They hold until `next_change`. */
void injection_update(Injection *injection, int64_t step);
void injection_list_state(const Injection *injection, State *state);
