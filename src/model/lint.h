/* What a model may do, but seldom does on purpose. */
#pragma once

#include "model/model.h"

/* Adds a warning for each such thing, and those about how the model was written. */
void model_lint(const Model *model, Warnings *warnings);

/* The warnings about --set or a sweep giving a j that learned weights replace. */
void model_find_replaced_weights(const Model *model, Warnings *warnings);
