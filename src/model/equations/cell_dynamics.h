/* The `variables`, `equations`, `after_step`, `spike` and `reset` of a written cell. */
#pragma once

#include "model/equations/expression_keys.h"

/* Fails unless the node maps at most so many valid names to their values. */
bool cell_expect_names(Reader *reader, const Node *node, size_t most);
/* The population's neuron has its capacitance and its refractory time already. NULL on failure. */
CellEquations *cell_dynamics_read(Reader *reader, const Node *node, Names *parameters, Group *population);
