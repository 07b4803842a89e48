/* SONATA's table of edge types, in which BMTK keeps what all edges of a type share. */
#pragma once

#include "io/formats/rows.h"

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
