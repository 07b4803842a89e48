/* The `parameters` of a model, and the numbers that are written as expressions in them. */
#pragma once

#include "model/equations/expression_keys.h"

/* Returns the document with each number that is an expression worked out, which may be a copy in `scratch`;
 * or NULL on failure. An expression that needs a cell or the time is only marked. */
const Node *parameters_read(Reader *reader, const Node *root, Pool *scratch);
/* The stored model will repeat this expression, and so needs the parameters that it names. */
void parameters_keep(Model *model, const char *text);
void parameters_warn_if_idle(Model *model);
void parameters_write(Text *text, const Model *model);
