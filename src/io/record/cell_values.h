/* The values of each cell, as datasets of a result or of SONATA's nodes. */
#pragma once

#include "io/hdf5/h5.h"
#include "model/model.h"

/* Puts each of the group's named values into the folder. */
void cell_values_put(File *file, const char *folder, const Model *model, const Group *group);
