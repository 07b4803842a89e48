/* Where a model asks for changes too small for float32. */
#pragma once

#include "model/model.h"

void precision_warn(const Model *model, Warnings *warnings);
/* For a plastic projection whose weights have come to this mean. */
void precision_warn_of_learned(const Model *model, const ProjectionSpec *spec, double mean,
                               Warnings *warnings);
