/* Synapses in a SONATA file of edges. An edge's weight, sign and delay are in its group, or else in its type.
 */
#include "io/formats/formats.h"

#include "base/path.h"
#include "io/formats/sonata_reader.h"
#include "reader/spelling.h"

#include <stdlib.h>
#include <string.h>

enum { SOURCE, TARGET, GROUP_ID, GROUP_INDEX, TYPE_ID, EDGE_COLUMNS };
enum { MAX_SYNAPSES_IN_EDGE = 10000, LONGEST_STRETCH = 2 * DATA_BATCH };

static const char *const column_names[] = {"source_node_id", "target_node_id", "edge_group_id",
                                           "edge_group_index", "edge_type_id"};
static const char *const property_names[] = {
    [EDGE_DELAY] = "delay", [EDGE_WEIGHT] = "syn_weight", [EDGE_SYNAPSES] = "nsyns", [EDGE_SIGN] = "sign"};

/* One property of the edges of one group. */
typedef struct {
    const char *path;
    int property;
    double group, scale;
    uint64_t length;
    double *whole; /* all its values, once the edges have proved to be in another order */
} Listing;

typedef struct {
    DataRows *rows;
    File *file;
    VECTOR(Listing) listings;
    EdgeTypes table;
    bool has[EDGE_PROPERTIES];
    const char *paths[EDGE_COLUMNS]; /* NULL for a column that is not there or not needed */
    Text unused;                     /* lists the datasets that poise has no use for */
    Pool *pool;
    /* For a batch. */
    double *columns[EDGE_COLUMNS], *properties[EDGE_PROPERTIES], *stretch;
} Edges;

/* -1 for a dataset that is none of the properties. */
static int property_named(const Edges *edges, const char *group, const char *name) {
    if (strcmp(name, "weight") == 0 &&
        !h5_exists(edges->file, pool_format(edges->pool, "%s/syn_weight", group)))
        return EDGE_WEIGHT;
    for (int p = 0; p < EDGE_PROPERTIES; p++)
        if (strcmp(name, property_names[p]) == 0 && !(p == EDGE_SIGN && edges->rows->file->old_reading))
            return p;
    return -1;
}

/* Lists the datasets of a group, or of its `dynamics_params`, where only a sign is known. */
static void add_listings(Edges *edges, const char *group, double id, bool are_dynamics) {
    Children names = h5_children(edges->file, group, edges->pool);
    for (size_t i = 0; i < names.count; i++) {
        const char *name = names.items[i];
        Listing listing = {pool_format(edges->pool, "%s/%s", group, name), property_named(edges, group, name),
                           id, 1};
        if (!are_dynamics && strcmp(name, "dynamics_params") == 0 && h5_is_group(edges->file, listing.path)) {
            add_listings(edges, listing.path, id, true);
            continue;
        }
        if (listing.property < 0 || (are_dynamics && listing.property != EDGE_SIGN)) {
            text_add_listed(&edges->unused,
                            are_dynamics ? pool_format(edges->pool, "dynamics_params/%s", name) : name);
            continue;
        }
        const char *unit = h5_get_attribute_text(edges->file, listing.path, "units", edges->pool);
        if (*unit && listing.property <= EDGE_WEIGHT)
            (listing.property == EDGE_DELAY ? rows_time_scale : rows_value_scale)(edges->rows, unit,
                                                                                  &listing.scale);
        listing.length = h5_count(edges->file, listing.path);
        edges->has[listing.property] = true;
        PUSH(edges->listings, listing);
    }
}

static void check_ends(const Edges *edges, const char *population) {
    const DataFile *wanted = edges->rows->file;
    const char *ends[2];
    bool differ = false;
    for (int side = 0; side < 2; side++) {
        ends[side] = sonata_node_population(edges->file, population, side, edges->pool);
        differ |= *ends[side] && strcmp(ends[side], wanted->group_names[side]) != 0;
    }
    if (differ)
        warnings_add(edges->rows->warnings,
                     "the edges in %s have the node_population '%.100s' as their source and '%.100s' as "
                     "their target, but projection '%s' uses them from '%s' to '%s'",
                     wanted->path, ends[0], ends[1], wanted->name, wanted->group_names[0],
                     wanted->group_names[1]);
    /* Python gives these for a matrix, in the words of a snapshot. */
    for (int side = 0; side < 2 && h5_has_attribute(edges->file, population, "rows"); side++)
        h5_get_number(edges->file, population, side ? "rows" : "columns", ELEMENT_U64,
                      &edges->rows->shape[side]);
}

/* Returns the number of edges. Without ids and indices of groups, edge k is row k of group 0. */
static uint64_t look_around(Edges *edges, const char *population, Pool *pool) {
    Children children = h5_children(edges->file, population, pool);
    for (size_t i = 0; i < children.count; i++) {
        const char *name = children.items[i];
        if (!name[strspn(name, "0123456789")])
            add_listings(edges, pool_format(pool, "%s/%s", population, name), strtod(name, NULL), false);
        else if (!spelled_as_any(name, "source_node_id target_node_id edge_group_id edge_group_index "
                                       "edge_type_id edge_id indices indicies"))
            text_add_listed(&edges->unused, name);
    }
    rows_warn_of_unused(edges->rows, "dataset", &edges->unused, edges->file->name);
    check_ends(edges, population);
    edges->table = edge_types_read(edges->rows, path_name(population), pool);
    if (!edges->table.exists && h5_exists(edges->file, pool_format(pool, "%s/edge_type_id", population)))
        warnings_add(edges->rows->warnings,
                     "the edges in %s have types, but their table %s is not there, so any weights, signs and "
                     "delays in it are left out",
                     edges->file->name, edges->table.path);
    const char *names[EDGE_COLUMNS];
    size_t count = 0;
    for (int c = 0; c < EDGE_COLUMNS; c++) {
        const char *path = pool_format(pool, "%s/%s", population, column_names[c]);
        if (c <= TARGET || (h5_exists(edges->file, path) &&
                            (c == TYPE_ID ? edges->table.types.count : edges->listings.count))) {
            edges->paths[c] = path;
            names[count++] = column_names[c];
        }
        edges->columns[c] = NEW(pool, double, DATA_BATCH);
    }
    for (int p = 0; p < EDGE_PROPERTIES; p++) {
        edges->has[p] |= edges->paths[TYPE_ID] && edges->table.has[p];
        edges->properties[p] = NEW(pool, double, DATA_BATCH);
    }
    return sonata_length(edges->file, population, names, count, pool);
}

static void take_types(Edges *edges, size_t count) {
    const EdgeType *type = NULL;
    for (size_t i = 0; i < count; i++) {
        if (edges->paths[TYPE_ID] && (!type || type->id != edges->columns[TYPE_ID][i]))
            type = edge_types_find(&edges->table, edges->columns[TYPE_ID][i]);
        edges->rows->counts.untyped += edges->paths[TYPE_ID] && !type;
        for (int p = 0; p < EDGE_PROPERTIES; p++)
            edges->properties[p][i] = type ? type->properties[p] : NAN;
    }
}

static double index_in_group(const Edges *edges, uint64_t first, size_t i) {
    return edges->paths[GROUP_INDEX] ? edges->columns[GROUP_INDEX][i] : (double)(first + i);
}

/* HDF5 is very slow at single elements. So a batch reads the stretch that its edges lie in, and where they
 * lie far apart, the whole listing is read once. */
static void take_listing(const Edges *edges, Listing *listing, uint64_t first, size_t count) {
    uint64_t low = UINT64_MAX, end = 0;
    for (size_t i = 0; i < count; i++) {
        double index = index_in_group(edges, first, i);
        if (edges->columns[GROUP_ID][i] != listing->group)
            continue;
        if (!(index >= 0 && index < (double)listing->length)) {
            edges->rows->place = first + i;
            rows_fail(edges->rows, "its index %.15g is past the end of %s", index, listing->path);
            return;
        }
        low = LESSER(low, (uint64_t)index);
        end = GREATER(end, (uint64_t)index + 1);
    }
    if (!end)
        return;
    if (!listing->whole && end - low > LONGEST_STRETCH) {
        if (!rows_expect_whole(edges->rows)) /* or every reader would hold it */
            return;
        listing->whole = NEW(edges->pool, double, listing->length);
        h5_read(edges->file, listing->path, ELEMENT_F64, 0, listing->length, listing->whole);
    }
    if (!listing->whole)
        h5_read(edges->file, listing->path, ELEMENT_F64, low, end - low, edges->stretch);
    const double *values = listing->whole ? listing->whole + low : edges->stretch;
    for (size_t i = 0; i < count; i++)
        if (edges->columns[GROUP_ID][i] == listing->group)
            edges->properties[listing->property][i] =
                listing->scale * values[(uint64_t)index_in_group(edges, first, i) - low];
}

/* A sign of -1 makes a weight negative, and never positive. */
static double signed_weight(Edges *edges, double weight, double sign) {
    edges->rows->counts.inhibitory += sign < 0;
    edges->rows->counts.negative += sign < 0 && weight < 0;
    return sign < 0 && weight > 0 && !edges->rows->file->conducts ? -weight : weight;
}

/* An edge with `nsyns` is that many synapses, each with its weight. */
static bool add_edge(Edges *edges, size_t i) {
    double values[EDGE_PROPERTIES];
    for (int p = 0; p < EDGE_PROPERTIES; p++) {
        values[p] = edges->properties[p][i];
        if (isnan(values[p]) && edges->has[p] && p <= EDGE_WEIGHT)
            return rows_fail(edges->rows, "it has no %s, in its group or in %s, though other edges have",
                             property_names[p], edges->table.path);
        values[p] = isnan(values[p]) ? p > EDGE_WEIGHT : values[p];
    }
    double synapses = values[EDGE_SYNAPSES],
           weight = signed_weight(edges, values[EDGE_WEIGHT], values[EDGE_SIGN]);
    if (!(synapses >= 0 && synapses <= MAX_SYNAPSES_IN_EDGE) || (int)synapses != synapses)
        return rows_fail(edges->rows, "expected nsyns from 0 to %d, got %g", MAX_SYNAPSES_IN_EDGE, synapses);
    bool added = true;
    for (int repeat = 0; added && repeat < (int)synapses; repeat++)
        added = rows_add(edges->rows, (double[]){edges->columns[SOURCE][i], edges->columns[TARGET][i]},
                         values[EDGE_DELAY], weight);
    return added;
}

void data_from_sonata_edges(DataRows *rows, File *file, Pool *pool) {
    Edges edges = {rows, file, .pool = pool, .stretch = NEW(pool, double, LONGEST_STRETCH)};
    rows->noun = "edge";
    const char *population = sonata_population(file, "/edges", rows->file, pool);
    uint64_t length = population ? look_around(&edges, population, pool) : 0;
    rows->file->has_times = edges.has[EDGE_DELAY] && length;
    rows->file->has_values = edges.has[EDGE_WEIGHT];
    rows->types_path = edges.table.path;
    rows->takes_part = true;
    const uint64_t each = length / (uint64_t)rows->part.ranks + 1, start = each * (uint64_t)rows->part.rank,
                   end = LESSER(start + each, length);
    for (uint64_t first = start; first < end && error_none(rows->error); first += DATA_BATCH) {
        size_t count = LESSER(end - first, DATA_BATCH);
        for (int c = 0; c < EDGE_COLUMNS; c++)
            if (edges.paths[c])
                h5_read(file, edges.paths[c], ELEMENT_F64, first, count, edges.columns[c]);
        take_types(&edges, count);
        for (size_t l = 0; l < edges.listings.count; l++)
            take_listing(&edges, &edges.listings.items[l], first, count);
        for (rows->place = first; rows->place < first + count && error_none(rows->error); rows->place++)
            add_edge(&edges, rows->place - first);
    }
    free(edges.listings.items);
    free(edges.table.types.items);
}
