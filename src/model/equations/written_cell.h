/* A neuron that is written as equations: `model: equations`, and `model: izhikevich`. */
#pragma once

#include "model/equations/expression_keys.h"

extern const Field equations_fields[], izhikevich_fields[];

/* `node` has the population's keys and those that it inherits, and may be changed. */
bool written_cell_read(Reader *reader, Node *node, bool is_izhikevich, Group *population);
