/* Writing a model and its synapses as a SONATA circuit. */
#pragma once

#include "io/formats/matrix.h"
#include "model/model.h"
#include "ranks/team.h"

/* Writing all of a SONATA circuit but its edges: the nodes, the tables of types, the node sets and the
 * configuration. */
enum { SONATA_FILES = 6 };
extern const char *const sonata_file_names[SONATA_FILES]; /* the edges come first */

/* `alone` is a team of one. */
bool sonata_write_circuit(const Team *alone, const char *folder, const Model *model, Error *error);

/* Writing a model's projections as SONATA edges, with the indices by which other programs look them up. */
typedef struct {
    const Model *model;
    const double *counts; /* of each projection's synapses */
    bool (*fill)(void *context, int projection, Matrix *matrix, Error *error);
    void *context;
} EdgeSource;

/* `alone` is a team of one. */
bool sonata_write_edges(const Team *alone, const char *folder, const char *path, const EdgeSource *source,
                        Error *error);
