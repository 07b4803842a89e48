/* A projection's `p`, `j`, `weight` or `delay`, where it is an expression in the two cells of a synapse. */
#pragma once

#include "model/equations/expression_keys.h"

/* NULL on failure. */
const PairExpression *pair_expression_read(Reader *reader, const Node *node,
                                           const ProjectionSpec *projection);
/* Fails unless it has that dimension, and its values are sure to be finite. Gives their bounds, and a rough
 * mean and sd. */
bool pair_expression_describe(Reader *reader, const Node *node, const ProjectionSpec *projection,
                              const PairExpression *expression, Dimension dimension, Distribution *values);
void pair_expression_write(Text *text, const Model *model, const PairExpression *expression);
