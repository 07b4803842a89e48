/* The formats of a user's files. Each says which columns it has, and then adds its rows. */
#pragma once

#include "io/formats/rows.h"
#include "io/hdf5/h5.h"

void data_from_csv(DataRows *rows, Pool *pool);
void data_from_sonata_edges(DataRows *rows, File *file, Pool *pool);
void data_from_sonata_spikes(DataRows *rows, File *file, Pool *pool);
/* From NumPy's .npy, or else from a table. */
void data_from_patterns(DataRows *rows);
/* From NumPy's .npy, of any shape. */
void data_from_values(DataRows *rows);
/* A format that is told by its first bytes returns false, and does nothing, for a file of another format. */
bool data_from_matrix_market(DataRows *rows);
bool data_from_auryn_spikes(DataRows *rows);
