/* Reads and writes the parts that populations, inputs, currents and projections have in common. */
#include "model/file/entries.h"

#include "reader/yaml.h"

#include <string.h>

/* Names become HDF5 paths, and go back through the reader in the stored model. */
static const char *read_name(Reader *reader, const Node *entry) {
    const char *name = entry->key;
    size_t length = strlen(name);
    bool valid = length && length <= MAX_NAME_BYTES && !strchr(name, '/') && strcmp(name, ".") != 0 &&
                 strcmp(name, "..") != 0;
    for (size_t i = 0; i < length; i++)
        valid &= (unsigned char)name[i] >= ' ' && name[i] != 0x7f;
    Error unreadable = {0};
    Text quoted = {0};
    text_add_quoted(&quoted, name);
    const char *written = text_finish(&quoted, &reader->model->pool);
    const Node *again = tree_parse(&reader->model->pool, written, strlen(written), "", &unreadable);
    if (valid && again && strcmp(again->text, name) == 0)
        return again->text;
    tree_error(reader->error, entry,
               "HDF5 cannot hold this name: expected 1 to %d bytes with no '/' or control character, and not "
               "'.' or '..'",
               MAX_NAME_BYTES);
    return NULL;
}

bool entries_read(Reader *reader, const Node *map, size_t most,
                  bool (*read)(Reader *, const Node *, const char *)) {
    if (!map)
        return true;
    if (!field_expect(reader, map, NODE_MAP, "a mapping from names to their settings"))
        return false;
    if (map->count > most)
        return FAIL_AT(reader->error, map, "%zu entries are past the limit of %zu", map->count, most);
    EACH_CHILD (entry, map) {
        if (tree_is_off(entry) && *entry->text)
            continue;
        const char *name = read_name(reader, entry);
        if (!name || !read(reader, entry, name))
            return false;
    }
    return true;
}

int entry_choose_key(Reader *reader, const Node *entry, const char *const *keys, size_t count) {
    int chosen = -1;
    Text others = {0};
    for (size_t i = 0; i < count; i++) {
        const Node *node = field_node(entry, keys[i]);
        if (node && chosen >= 0)
            tree_error(reader->error, node,
                       "'%s' is given too; keep one, and in --set remove the other with null", keys[chosen]);
        chosen = node ? (int)i : chosen;
        if (i)
            text_add(&others, "%s'%s'", i == 1 ? "" : i + 1 < count ? ", " : " or ", keys[i]);
    }
    const char *alternatives = text_finish(&others, reader->pool);
    if (chosen < 0 && !entry->implied)
        tree_error(reader->error, entry, "the required key '%s' is missing; or give %s", keys[0],
                   alternatives);
    else if (chosen < 0)
        field_fail_for_missing(reader, entry, keys[0]);
    return error_none(reader->error) ? chosen : -1;
}

Group *entry_read_group(Reader *reader, const Node *node, const char *name, const Field *fields) {
    Model *model = reader->model;
    if (model_find_group(model, name) >= 0) {
        tree_error(reader->error, node, "a population has this name already");
        return NULL;
    }
    Group *group = &model->groups[model->group_count++];
    group->name = name;
    int choice = fields_read(reader, node, fields, group)
                     ? entry_choose_key(reader, node, (const char *[]){"fraction", "cells"}, 2)
                     : -1;
    if (choice < 0)
        return NULL;
    const Node *amount = field_node(node, choice ? "cells" : "fraction");
    if (!choice && !model->size) {
        tree_error(reader->error, amount,
                   "the required key 'size' is missing at the top; without it, give `cells`");
        return NULL;
    }
    double cells = choice ? (double)group->cells : round(group->fraction * (double)model->size),
           total = cells;
    for (int g = 0; g < model->group_count; g++)
        total += model->groups[g].size;
    if (cells < 1)
        tree_error(reader->error, amount, "%g of size %.0f rounds to no cells", group->fraction,
                   (double)model->size);
    else if (total > 2.0 * MAX_CELLS)
        tree_error(reader->error, amount, "this makes %.4g cells in all, past the limit of %g", total,
                   2.0 * MAX_CELLS);
    else
        group->size = (uint32_t)cells;
    return group->size ? group : NULL;
}

bool entry_check_switch(Reader *reader, const Node *node, double start, double stop) {
    return start <= stop || FAIL_AT(reader->error, tree_find_key(node, "stop"),
                                    "expected a time at or after start (%s)", field_format_time(start).text);
}

int entry_choose_group(Reader *reader, const Node *node, const char *word, bool inputs_allowed) {
    const Model *model = reader->model;
    if (word && !inputs_allowed && model_find_group(model, word) >= model->population_count) {
        tree_error(reader->error, node, "expected a population, but '%s' is an input layer", word);
        return -1;
    }
    const char *names[MAX_GROUPS];
    int count = inputs_allowed ? model->group_count : model->population_count;
    for (int g = 0; g < count; g++)
        names[g] = model->groups[g].name;
    return field_choose_name(reader, node, word, inputs_allowed ? "population or input" : "population", names,
                             (size_t)count);
}

int entry_choose_selection(Reader *reader, const Node *node, const char *word, bool inputs_allowed) {
    const Model *model = reader->model;
    if (!model->subset_count || (word && model_find_group(model, word) >= 0))
        return entry_choose_group(reader, node, word, inputs_allowed);
    const char *names[MAX_SELECTIONS];
    for (int s = 0; s < selection_count(model); s++)
        names[s] = selection_name(model, s);
    int chosen =
        field_choose_name(reader, node, word, "population or subset", names, (size_t)selection_count(model));
    if (chosen < 0 || inputs_allowed || selection_group(model, chosen) < model->population_count)
        return chosen;
    tree_error(reader->error, node, "expected cells of a population, but '%s' is a subset of an input layer",
               word);
    return -1;
}

int entry_choose_variable(Reader *reader, const Node *node, const char *word, int population) {
    const Neuron *neuron = &reader->model->groups[population].neuron;
    const char *names[MAX_CELL_VARIABLES + 1];
    size_t count = 0;
    for (int k = 0; k < MAX_CELL_VARIABLES; k++) {
        names[count] = neuron_variable_name(neuron, k);
        count += names[count] != NULL;
    }
    return field_choose_name(reader, node, word, "variable", names, count) < 0
               ? -1
               : neuron_find_variable(neuron, word);
}

int entry_choose_projection(Reader *reader, const Node *node, const char *word) {
    int found = word ? model_find_projection(reader->model, word) : -1;
    if (found >= 0)
        return found;
    const char **names = NEW(reader->pool, const char *, reader->model->projection_count);
    for (int k = 0; k < reader->model->projection_count; k++)
        names[k] = reader->model->projections[k].name;
    return field_choose_name(reader, node, word, "projection", names,
                             (size_t)reader->model->projection_count);
}

int entry_read_reference(Reader *reader, const Node *map, const char *key, bool inputs_allowed) {
    const Node *node = field_node(map, key);
    return entry_choose_group(reader, node, node->text, inputs_allowed);
}

void entry_write(Text *text, const char *name, const Field *fields, const void *source) {
    text_add(text, "  ");
    field_write_name(text, name);
    fields_write_map(text, ": ", fields, source, "");
}

void entry_write_reference(Text *text, const char *key, const Group *group) {
    text_add(text, ", %s: ", key);
    field_write_name(text, group->name);
}
