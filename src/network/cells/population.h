/* One rank's cells of a population, of any kind. */
#pragma once

#include "network/cells/cell_kind.h"

/* The first kind that supports the population, or NULL. */
const CellKind *cell_kind_for(const Model *model, int population);

/* Only fills in the table of variables, and allocates none of them. */
void population_plan(Population *population, const Model *model, int index, Indices channels, Share share);
/* Add its channels next, and then call population_connected. */
void population_create(Population *population, const Model *model, int index, Share share,
                       const Kernels *kernels);
/* `source` is its number among the model's channels. */
Channel *population_add_channel(Population *population, int source);
/* With `has_injection`, it gets a channel for the currents that differ between its cells. */
void population_connected(Population *population, bool has_injection);
/* Those currents, in mV/ms, which stay as the caller sets them; or NULL. */
float *population_injection(const Population *population);
/* Takes the numbers that the cells have in `stage`, and keeps their state. The injected currents become 0. */
void population_change(Population *population, const Model *stage, bool has_injection);
/* Sets the current that all cells get, in mV/ms. */
void population_inject(Population *population, double current);
/* One of the neuron's variables in a cell of this rank, at the end of the step. */
float population_variable(const Population *population, int variable, uint32_t cell);
void population_set_variable(Population *population, int variable, uint32_t cell, float value);
void population_free(Population *population);

void population_list_state(Population *population, State *state);
