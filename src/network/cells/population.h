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
/* Returns the currents, in mV/ms, which stay as the caller sets them. */
float *population_add_injection(Population *population);
void population_connected(Population *population);
/* Sets the current that all cells get, in mV/ms. */
void population_inject(Population *population, double current);
/* One of the neuron's variables in a cell of this rank, at the end of the step. */
float population_variable(const Population *population, int variable, uint32_t cell);
void population_free(Population *population);

void population_list_state(Population *population, State *state);
