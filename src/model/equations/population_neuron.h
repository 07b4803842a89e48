/* The neuron of a population, which may be written as equations or have numbers that differ between cells. */
#pragma once

#include "model/equations/expression_keys.h"

/* Whether it is a built-in neuron with one number under each key. `node` may be null. */
bool neuron_is_given_plainly(const Node *node);
/* Checks the keys of a common neuron that is not plain. */
bool neuron_check_keys(Reader *reader, const Node *node);
/* `own` is the population's neuron, and `common` the model's. Either may be null. */
bool population_neuron_read(Reader *reader, const Node *own, const Node *common, Group *population);
