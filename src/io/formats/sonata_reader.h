/* What the readers of SONATA files share. */
#pragma once

#include "io/formats/rows.h"
#include "io/hdf5/h5.h"
#include "model/data_file.h"
#include "reader/tree.h"

/* Finding the population that a model means in a SONATA file. */

/* The path of a group under `top`, which is /edges or /spikes. NULL on failure. */
const char *sonata_population(File *file, const char *top, const DataFile *wanted, Pool *pool);
/* Of a group of edges: that of its sources for side 0, and of its targets for side 1. Empty if it is not
 * given. */
const char *sonata_node_population(File *file, const char *group, int side, Pool *pool);
/* The length that these datasets of the group share. */
uint64_t sonata_length(File *file, const char *group, const char *const *names, size_t count, Pool *pool);

/* The files that belong with a SONATA file of edges: its table of types, and those types' dynamics_params. */
typedef struct {
    const char *edges, *edge_types;
    const char *synaptic_models; /* a folder, or NULL if no circuit's configuration names it */
} EdgeFiles;

/* As a circuit's configuration in the same folder or the one above names them, if that is to be `searched`
 * for. Otherwise NAME_edges.h5 goes with NAME_edge_types.csv, which need not exist. */
EdgeFiles edge_files_find(const char *edges_path, bool searched, Pool *pool);

/* The contents of a JSON file that a type names, or NULL if it is in none of the usual places or is no JSON.
 */
const Node *edge_files_read_dynamics(const EdgeFiles *files, const char *name, Pool *pool);

/* SONATA's table of edge types, in which BMTK keeps what all edges of a type share. */
enum { EDGE_DELAY, EDGE_WEIGHT, EDGE_SYNAPSES, EDGE_SIGN, EDGE_PROPERTIES };

typedef struct {
    double id, properties[EDGE_PROPERTIES]; /* NaN where it has none */
} EdgeType;

typedef struct {
    const char *path; /* that was looked at */
    bool exists, has[EDGE_PROPERTIES];
    VECTOR(EdgeType) types;
} EdgeTypes;

/* The types of one population of edges. Warns of all else that the table says of them. The caller frees the
 * items. */
EdgeTypes edge_types_read(const DataRows *rows, const char *population, Pool *pool);
/* NULL if there is no such type. */
const EdgeType *edge_types_find(const EdgeTypes *table, double id);
