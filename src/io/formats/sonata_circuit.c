/* Each group is a population of nodes with one type, and each subset a node set. */
#include "io/formats/sonata_writer.h"

#include "base/json.h"
#include "io/hdf5/whole_file.h"
#include "io/record/cell_values.h"
#include "model/cell_values.h"

#include <errno.h>
#include <string.h>

enum { EDGES, NODES, NODE_TYPES, EDGE_TYPES, NODE_SETS, CONFIGURATION };

const char *const sonata_file_names[] = {"edges.h5",       "nodes.h5",       "node_types.csv",
                                         "edge_types.csv", "node_sets.json", "circuit_config.json"};

static void describe_nodes(void *context, File *file) {
    static const char *const names[] = {"node_id", "node_group_index", "node_type_id", "node_group_id"};
    const Model *model = context;
    h5_mark_as_sonata(file);
    for (int g = 0; g < model->group_count; g++) {
        Pool pool = {0};
        const Group *group = &model->groups[g];
        uint32_t *values = NEW(&pool, uint32_t, group->size);
        for (size_t column = 0; column < LENGTH(names); column++) {
            for (uint32_t cell = 0; cell < group->size; cell++)
                values[cell] = column < 2 ? cell : column == 2 ? (uint32_t)g : 0;
            h5_put_ids(file, pool_format(&pool, "/nodes/%s/%s", group->name, names[column]), values,
                       group->size);
        }
        const char *attributes = pool_format(&pool, "/nodes/%s/0", group->name);
        h5_group(file, attributes);
        cell_values_put(file, attributes, model, group);
        pool_free(&pool);
    }
}

static void fill_nothing(void *context, Aggregator *aggregator) {
    (void)context, (void)aggregator;
}

/* SONATA separates cells with spaces. */
static void add_cell(Text *text, const char *name) {
    bool quoted = strpbrk(name, " \"");
    text_add(text, quoted ? " \"" : " ");
    for (; *name; name++)
        text_add(text, *name == '"' ? "%c\"" : "%c", *name);
    text_add(text, "%s", quoted ? "\"" : "");
}

static void add_node_types(Text *text, const Model *model) {
    text_add(text, "node_type_id population model_type\n");
    for (int g = 0; g < model->group_count; g++) {
        text_add(text, "%d", g);
        add_cell(text, model->groups[g].name);
        text_add(text, " %s\n", g < model->population_count ? "point_neuron" : "virtual");
    }
}

static void add_edge_types(Text *text, const Model *model) {
    text_add(text, "edge_type_id population\n");
    for (int k = 0; k < model->projection_count; k++) {
        text_add(text, "%d", k);
        add_cell(text, model->projections[k].name);
        text_add(text, "\n");
    }
}

static void add_node_sets(Text *json, const Model *model) {
    json_open(json, NULL, '{');
    for (int s = 0; s < selection_count(model); s++) {
        json_open(json, selection_name(model, s), '{');
        json_string(json, "population", model->groups[selection_group(model, s)].name);
        if (selection_subset(model, s)) {
            Pool pool = {0};
            CellList list = subset_cells(&pool, model, selection_subset(model, s));
            json_open(json, "node_id", '[');
            for (size_t i = 0; i < list.count; i++)
                json_raw(json, NULL, pool_format(&pool, "%u", list.cells[i]));
            json_close(json, ']');
            pool_free(&pool);
        }
        json_close(json, '}');
    }
    text_add(json, "}\n");
}

static void add_network(Text *json, const Model *model, bool nodes) {
    Pool pool = {0};
    json_open(json, nodes ? "nodes" : "edges", '[');
    json_open(json, NULL, '{');
    json_string(json, nodes ? "nodes_file" : "edges_file",
                pool_format(&pool, "$BASE_DIR/%s", sonata_file_names[nodes ? NODES : EDGES]));
    json_string(json, nodes ? "node_types_file" : "edge_types_file",
                pool_format(&pool, "$BASE_DIR/%s", sonata_file_names[nodes ? NODE_TYPES : EDGE_TYPES]));
    json_open(json, "populations", '{');
    for (int i = 0; i < (nodes ? model->group_count : model->projection_count); i++) {
        json_open(json, nodes ? model->groups[i].name : model->projections[i].name, '{');
        json_string(json, "type",
                    !nodes                        ? "chemical"
                    : i < model->population_count ? "point_neuron"
                                                  : "virtual");
        json_close(json, '}');
    }
    text_add(json, "}}]");
    pool_free(&pool);
}

static void add_configuration(Text *json, const Model *model) {
    text_add(json, "{\"manifest\": {\"$BASE_DIR\": \".\"}, \"node_sets_file\": \"$BASE_DIR/%s\"",
             sonata_file_names[NODE_SETS]);
    json_open(json, "networks", '{');
    add_network(json, model, true);
    if (model->projection_count)
        add_network(json, model, false);
    else
        json_raw(json, "edges", "[]");
    text_add(json, "}}\n");
}

bool sonata_write_circuit(const Team *alone, const char *folder, const Model *model, Error *error) {
    static void (*const writers[SONATA_FILES])(Text *, const Model *) = {
        [NODE_TYPES] = add_node_types, add_edge_types, add_node_sets, add_configuration};
    Pool pool = {0};
    FileContents nodes = {describe_nodes, fill_nothing, (void *)model, cell_values_bytes(model),
                          6 * (uint64_t)model->group_count};
    for (int g = 0; g < model->group_count; g++)
        nodes.data_bytes += 32 * (uint64_t)model->groups[g].size;
    whole_file_write(alone, folder, pool_format(&pool, "%s/%s", folder, sonata_file_names[NODES]), &nodes,
                     error);
    for (int f = NODE_TYPES; f < SONATA_FILES && error_none(error); f++) {
        Text text = {0};
        writers[f](&text, model);
        const char *path = pool_format(&pool, "%s/%s", folder, sonata_file_names[f]),
                   *contents = text_finish(&text, &pool);
        FILE *file = fopen(path, "we");
        bool written = file && fputs(contents, file) >= 0;
        if (!file || fclose(file) != 0 || !written)
            error_set(error, STATUS_FAILURE, "cannot write %s: %s", path, strerror(errno));
    }
    pool_free(&pool);
    return error_none(error);
}
