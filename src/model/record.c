/* The `record` section. */
#include "model/sections.h"

#include <stdlib.h>
#include <string.h>

static const Field record_fields[] = {
    {"interval", FIELD_QUANTITY, offsetof(Model, record_interval), UNIT_TIME, POSITIVE | ON_GRID, "100 ms"},
    OTHER("spikes", 0),
    OTHER("synapses", 0),
    OTHER("traces", 0),
    END_OF_FIELDS};
static const Field synapse_fields[] = {OTHER("projections", REQUIRED), OTHER("times", 0), END_OF_FIELDS};
static const Field trace_fields[] = {
    {"interval", FIELD_QUANTITY, offsetof(Model, trace_interval), UNIT_TIME, POSITIVE | ON_GRID, "1 ms"},
    OTHER("cells", 0),
    OTHER("weights", 0),
    END_OF_FIELDS};

static bool is_word(const Node *node, const char *word) {
    return node->text && strcmp(node->text, word) == 0;
}

static bool read_spikes(Reader *reader, const Node *node) {
    Model *model = reader->model;
    bool all = !node || is_word(node, "all");
    for (int g = 0; g < model->group_count; g++)
        model->groups[g].spikes_recorded = all;
    if (all || is_word(node, "none"))
        return true;
    if (!field_expect(reader, node, NODE_LIST, "all, none, or a list of populations and inputs"))
        return false;
    EACH_CHILD (item, node) {
        int g = field_choose_group(reader, item, item->text, true);
        if (g < 0)
            return false;
        model->groups[g].spikes_recorded = true;
    }
    return true;
}

static int compare_times(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static bool read_snapshot_times(Reader *reader, const Node *node) {
    static const Field time = {.dimension = UNIT_TIME, .flags = NOT_NEGATIVE | ON_GRID | OR_END};
    Model *model = reader->model;
    model->snapshot_count = node ? node->count : 1;
    model->snapshot_times = NEW(&model->pool, double, model->snapshot_count + 1);
    model->snapshot_times[0] = INFINITY;
    if (!node)
        return true;
    if (!field_read_list(reader, node, &time, 1, MAX_TRACED, model->snapshot_times))
        return false;
    qsort(model->snapshot_times, model->snapshot_count, sizeof(double), compare_times);
    for (size_t i = 0; i < model->snapshot_count; i++)
        if (isfinite(model->snapshot_times[i]) && model->snapshot_times[i] > model->duration)
            return FAIL_AT(reader->error, node, "%s is after the end of the run (%s)",
                           field_format_time(model->snapshot_times[i]).text,
                           field_format_time(model->duration).text);
    return true;
}

static bool read_synapses(Reader *reader, const Node *node) {
    if (!fields_read(reader, node, synapse_fields, reader->model))
        return false;
    const Node *names = field_node(node, "projections");
    if (!field_expect(reader, names, NODE_LIST, "a list of projections"))
        return false;
    EACH_CHILD (item, names) {
        int k = field_choose_projection(reader, item, item->text);
        if (k < 0)
            return false;
        reader->model->projections[k].snapshots = true;
    }
    return read_snapshot_times(reader, field_node(node, "times"));
}

static bool read_cell(Reader *reader, const Node *node, const Group *group, uint32_t *cell) {
    uint64_t value = 0;
    bool read = field_read_integer(reader, node, 0, group->size - 1, &value);
    *cell = (uint32_t)value;
    return read;
}

/* A choice of things to trace is a list of them, or how many. */
static bool read_traced_count(Reader *reader, const Node *node, uint64_t most, size_t *count) {
    uint64_t value = node->count;
    if (node->kind != NODE_LIST && !field_read_integer(reader, node, 0, LESSER(most, MAX_TRACED), &value))
        return false;
    *count = value;
    return value <= MAX_TRACED ||
           FAIL_AT(reader->error, node, "more entries than the limit of %d", MAX_TRACED);
}

static bool read_traced_cells(Reader *reader, const Node *node) {
    int g = field_choose_group(reader, node, node->key, false);
    if (g < 0)
        return false;
    Group *group = &reader->model->groups[g];
    if (!read_traced_count(reader, node, group->size, &group->traced.count))
        return false;
    uint32_t *cells = group->traced.cells = NEW(&reader->model->pool, uint32_t, group->traced.count);
    for (uint32_t i = 0; i < group->traced.count; i++)
        cells[i] = i;
    EACH_CHILD (item, node)
        if (!read_cell(reader, item, group, cells++))
            return false;
    return true;
}

static bool read_traced_weights(Reader *reader, const Node *node) {
    Model *model = reader->model;
    int k = field_choose_projection(reader, node, node->key);
    if (k < 0)
        return false;
    ProjectionSpec *projection = &model->projections[k];
    if (!read_traced_count(reader, node, MAX_TRACED, &projection->traced_count))
        return false;
    if (node->kind == NODE_LIST)
        projection->traced_pairs = pool_alloc(&model->pool, node->count, sizeof *projection->traced_pairs);
    size_t i = 0;
    EACH_CHILD (item, node) {
        uint32_t *pair = projection->traced_pairs[i++];
        if (item->kind != NODE_LIST || item->count != 2)
            return FAIL_AT(reader->error, item, "expected a pair [post, pre] of cell ids");
        if (!read_cell(reader, item->first, &model->groups[projection->to], &pair[0]) ||
            !read_cell(reader, item->last, &model->groups[projection->from], &pair[1]))
            return false;
    }
    return true;
}

static bool read_each(Reader *reader, const Node *map, bool (*read)(Reader *, const Node *)) {
    if (!map)
        return true;
    if (!field_expect(reader, map, NODE_MAP, "a mapping from names to a count or a list"))
        return false;
    EACH_CHILD (entry, map)
        if (!read(reader, entry))
            return false;
    return true;
}

bool record_read(Reader *reader, const Node *node) {
    const Node *synapses = field_node(node, "synapses"), *traces = section_of(reader, node, "traces");
    return fields_read(reader, node, record_fields, reader->model) &&
           read_spikes(reader, field_node(node, "spikes")) &&
           (!synapses || read_synapses(reader, synapses)) &&
           fields_read(reader, traces, trace_fields, reader->model) &&
           read_each(reader, field_node(traces, "cells"), read_traced_cells) &&
           read_each(reader, field_node(traces, "weights"), read_traced_weights);
}

static void separate(Text *text) {
    char last = text->items[text->count - 1];
    text_add(text, "%s", last == '[' || last == '{' ? "" : ", ");
}

static void write_item(Text *text, const char *name) {
    separate(text);
    field_write_name(text, name);
}

static void write_synapses(Text *text, const Model *model) {
    text_add(text, "  synapses: {projections: [");
    for (int k = 0; k < model->projection_count; k++)
        if (model->projections[k].snapshots)
            write_item(text, model->projections[k].name);
    text_add(text, "], times: [");
    for (size_t i = 0; i < model->snapshot_count; i++)
        text_add(text, "%s%s", i ? ", " : "", field_format_time(model->snapshot_times[i]).text);
    text_add(text, "]}\n");
}

static void write_traces(Text *text, const Model *model) {
    text_add(text, "  traces: {");
    fields_write(text, trace_fields, model, ", ");
    text_add(text, ", cells: {");
    for (int g = 0; g < model->population_count; g++) {
        const CellList *traced = &model->groups[g].traced;
        if (traced->count)
            write_item(text, model->groups[g].name);
        for (size_t i = 0; i < traced->count; i++)
            text_add(text, "%s%u%s", i ? ", " : ": [", traced->cells[i], i + 1 < traced->count ? "" : "]");
    }
    text_add(text, "}, weights: {");
    for (int k = 0; k < model->projection_count; k++) {
        const ProjectionSpec *projection = &model->projections[k];
        size_t count = projection->traced_count;
        if (count)
            write_item(text, projection->name);
        if (count && !projection->traced_pairs)
            text_add(text, ": %zu", count);
        for (size_t i = 0; projection->traced_pairs && i < count; i++)
            text_add(text, "%s[%u, %u]%s", i ? ", " : ": [", projection->traced_pairs[i][0],
                     projection->traced_pairs[i][1], i + 1 < count ? "" : "]");
    }
    text_add(text, "}}\n");
}

void record_write(Text *text, const Model *model) {
    text_add(text, "record:\n  ");
    fields_write(text, record_fields, model, "");
    text_add(text, "\n  spikes: [");
    for (int g = 0; g < model->group_count; g++)
        if (model->groups[g].spikes_recorded)
            write_item(text, model->groups[g].name);
    text_add(text, "]\n");
    if (model->snapshot_count)
        write_synapses(text, model);
    write_traces(text, model);
}
