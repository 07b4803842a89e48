/* The files that belong with a SONATA file of edges: its table of types, and those types' dynamics_params. */
#pragma once

#include "reader/tree.h"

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
