/* The `record` section. */
#include "model/file/entries.h"
#include "model/file/sections.h"

#include "reader/spelling.h"

#include <stdlib.h>
#include <string.h>

static const Field snapshot_fields[] = {OTHER("projections", REQUIRED), OTHER("times", 0), END_OF_FIELDS};
static const Field trace_fields[] = {{"interval", FIELD_QUANTITY, offsetof(RecordSettings, trace_interval),
                                      UNIT_TIME, POSITIVE | ON_GRID, "1 ms"},
                                     OTHER("cells", 0),
                                     OTHER("variables", 0),
                                     OTHER("weights", 0),
                                     END_OF_FIELDS};
const Field record_fields[] = {QUANTITY(RecordSettings, interval, UNIT_TIME, POSITIVE | ON_GRID, "100 ms"),
                               OTHER("spikes", 0),
                               MAP("synapses", snapshot_fields, 0),
                               MAP("traces", trace_fields, 0),
                               OTHER("start", 0),
                               OTHER("stop", 0),
                               OTHER("subset_weights", 0),
                               OTHER("earlier", 0),
                               END_OF_FIELDS};

/* A group may be called `no` or `All`, and then is what that word means. */
static bool is_word(const Model *model, const Node *node, const char *word, const char *synonyms) {
    return node->text && (strcmp(node->text, word) == 0 ||
                          (model_find_group(model, node->text) < 0 && spelled_as_any(node->text, synonyms)));
}

static bool read_spikes(Reader *reader, const Node *node, RecordSettings *record) {
    Model *model = reader->model;
    bool all = !node || is_word(model, node, "all", "all " WORDS_FOR_YES);
    for (int g = 0; g < model->group_count; g++)
        record->selections[g].spikes = all;
    if (all || is_word(model, node, "none", WORDS_FOR_NO))
        return true;
    if (node->kind == NODE_MAP)
        return field_expect(reader, node, NODE_LIST,
                            "all, none, or a list of populations, inputs and subsets");
    EACH_ITEM (item, node) {
        int selection = entry_choose_selection(reader, item, item->text, true);
        if (selection < 0)
            return false;
        record->selections[selection].spikes = true;
    }
    return true;
}

static int compare_times(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static bool read_snapshot_times(Reader *reader, const Node *node) {
    static const Field time = {.dimension = UNIT_TIME, .flags = NOT_NEGATIVE | ON_GRID | OR_END};
    Model *model = reader->model;
    model->snapshot_count = node ? tree_item_count(node) : 1;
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

static bool read_synapses(Reader *reader, const Node *node, RecordSettings *record) {
    if (!fields_read(reader, node, snapshot_fields, record))
        return false;
    const Node *names = field_node(node, "projections");
    const Node *root = node->parent->parent;
    if (tree_item_count(names) == 0 && !field_node(root, "changes"))
        warnings_add(reader->warnings, "record.synapses has no effect, as it names no projection");
    EACH_ITEM (item, names) {
        int k = entry_choose_projection(reader, item, item->text);
        if (k < 0)
            return false;
        record->projections[k].snapshots = true;
    }
    return true;
}

static bool read_cell(Reader *reader, const Node *node, uint32_t size, uint32_t *cell) {
    uint64_t value = 0;
    bool read = field_read_integer(reader, node, 0, size - 1, &value);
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

static bool read_traced_cells(Reader *reader, const Node *node, RecordSettings *record) {
    int selection = entry_choose_selection(reader, node, node->key, false);
    if (selection < 0)
        return false;
    uint32_t size = selection_size(reader->model, selection);
    CellList *traced = &record->selections[selection].traced;
    traced->count = size;
    if (!(spelled_as_any(node->text, "all") && size <= MAX_TRACED) &&
        !read_traced_count(reader, node, size, &traced->count))
        return false;
    uint32_t *cells = traced->cells = NEW(&reader->model->pool, uint32_t, traced->count);
    for (uint32_t i = 0; i < traced->count; i++)
        cells[i] = i;
    EACH_CHILD (item, node)
        if (!read_cell(reader, item, size, cells++))
            return false;
    return true;
}

static bool read_pair(Reader *reader, const Node *node, const ProjectionSpec *projection, uint32_t *pair) {
    if (node->kind != NODE_LIST || node->count != 2)
        return FAIL_AT(reader->error, node, "expected a pair [post, pre] of cell ids");
    return read_cell(reader, node->first, reader->model->groups[projection->to].size, &pair[0]) &&
           read_cell(reader, node->last, reader->model->groups[projection->from].size, &pair[1]);
}

static bool read_traced_weights(Reader *reader, const Node *node, RecordSettings *record) {
    Model *model = reader->model;
    int k = entry_choose_projection(reader, node, node->key);
    if (k < 0)
        return false;
    const ProjectionSpec *projection = &model->projections[k];
    RecordedSynapses *synapses = &record->projections[k];
    if (!read_traced_count(reader, node, MAX_TRACED, &synapses->traced_count))
        return false;
    if (node->kind != NODE_LIST)
        return true;
    synapses->traced_pairs = pool_alloc(&model->pool, node->count, sizeof *synapses->traced_pairs);
    if (node->count && node->first->kind == NODE_SCALAR) { /* a lone pair */
        synapses->traced_count = 1;
        return read_pair(reader, node, projection, synapses->traced_pairs[0]);
    }
    size_t i = 0;
    EACH_CHILD (item, node)
        if (!read_pair(reader, item, projection, synapses->traced_pairs[i++]))
            return false;
    return true;
}

static bool read_each(Reader *reader, const Node *map, RecordSettings *record,
                      bool (*read)(Reader *, const Node *, RecordSettings *)) {
    if (!map)
        return true;
    if (!field_expect(reader, map, NODE_MAP, "a mapping from names to a count or a list"))
        return false;
    EACH_CHILD (entry, map)
        if (!(tree_is_off(entry) && *entry->text) && !read(reader, entry, record))
            return false;
    return true;
}

/* Each traced cell has those of them recorded that it has. */
static bool read_traced_variables(Reader *reader, const Node *node, RecordSettings *record) {
    const Model *model = reader->model;
    if (!node)
        return true;
    if (node->kind == NODE_MAP || !tree_item_count(node))
        return FAIL_AT(reader->error, node, "expected a list of one or more names, such as [v, u]");
    VECTOR(const char *) known = {0};
    for (int s = 0; s < selection_count(model); s++) {
        for (int k = 0; k < MAX_CELL_VARIABLES && record->selections[s].traced.count; k++) {
            const char *name = neuron_variable_name(&model->groups[selection_group(model, s)].neuron, k);
            for (size_t i = 0; name && i < known.count; i++)
                name = strcmp(name, known.items[i]) == 0 ? NULL : name;
            if (name)
                PUSH(known, name);
        }
    }
    if (!known.count)
        warnings_add(reader->warnings, "record.traces.variables has no effect, as no cells are traced");
    record->variables = NEW(reader->pool, const char *, tree_item_count(node));
    EACH_ITEM (item, node) {
        const int choice = known.count
                               ? field_choose_name(reader, item, item->text, "variable of a traced cell",
                                                   known.items, known.count)
                               : -1;
        if (choice >= 0)
            record->variables[record->variable_count++] = known.items[choice];
    }
    free((void *)known.items);
    return error_none(reader->error);
}

static void warn_about_trace_interval(Reader *reader, const RecordSettings *record) {
    const Model *model = reader->model;
    size_t traced = 0;
    for (int s = 0; s < selection_count(model); s++)
        traced += record->selections[s].traced.count;
    for (int k = 0; k < model->projection_count; k++)
        traced += record->projections[k].traced_count;
    if (!traced && !field_has_default(trace_fields, "interval", record, model->dt))
        warnings_add(reader->warnings,
                     "record.traces.interval has no effect, as no cells or weights are traced");
    if (traced && record->trace_interval > model->duration)
        warnings_add(reader->warnings,
                     "record.traces.interval is longer than the run, so traces hold only time 0");
}

static bool read_window(Reader *reader, const Node *node, RecordSettings *record) {
    static const Field time = {.dimension = UNIT_TIME, .flags = NOT_NEGATIVE | ON_GRID | OR_END};
    Model *model = reader->model;
    const Node *start = field_node(node, "start"), *stop = field_node(node, "stop");
    record->start = 0;
    record->stop = INFINITY;
    if ((start && !field_read_quantity(reader, start, &time, &record->start)) ||
        (stop && !field_read_quantity(reader, stop, &time, &record->stop)))
        return false;
    if (record->start >= fmin(record->stop, model->duration))
        warnings_add(
            reader->warnings,
            "no spikes are recorded, as record.start is not before record.stop and the end of the run");
    return entry_check_switch(reader, node, record->start, record->stop);
}

/* Each sample reads many synapses, so by default there is one in about a second. */
static bool read_subset_interval(Reader *reader, const Node *node, RecordSettings *record) {
    static const Field interval = {.dimension = UNIT_TIME, .flags = POSITIVE | ON_GRID};
    Model *model = reader->model;
    record->subset_interval = node ? 0
                                   : model_time(model, model_steps(model, record->interval) *
                                                           (int64_t)ceil(1000 / record->interval));
    return tree_is_off(node) || field_read_quantity(reader, node, &interval, &record->subset_interval);
}

bool record_read_settings(Reader *reader, const Node *node, RecordSettings *record) {
    Model *model = reader->model;
    const Node *synapses = field_part(node, "synapses"), *traces = field_part(node, "traces");
    const Node no_traces = {.text = ""};
    record->selections = NEW(&model->pool, RecordedCells, selection_count(model));
    record->projections = NEW(&model->pool, RecordedSynapses, model->projection_count);
    return fields_read(reader, node, record_fields, record) &&
           read_spikes(reader, field_node(node, "spikes"), record) && read_window(reader, node, record) &&
           read_subset_interval(reader, field_node(node, "subset_weights"), record) &&
           (!synapses || read_synapses(reader, synapses, record)) &&
           fields_read(reader, traces ? traces : &no_traces, trace_fields, record) &&
           read_each(reader, field_part(traces, "cells"), record, read_traced_cells) &&
           read_traced_variables(reader, field_node(traces, "variables"), record) &&
           read_each(reader, field_part(traces, "weights"), record, read_traced_weights);
}

bool record_read(Reader *reader, const Node *root) {
    const Node *node = field_section(reader, root, "record"), *synapses = field_part(node, "synapses");
    if (!record_read_settings(reader, node, &reader->model->record) ||
        (synapses && !read_snapshot_times(reader, field_node(synapses, "times"))))
        return false;
    warn_about_trace_interval(reader, &reader->model->record);
    return true;
}

bool record_read_later_snapshots(Reader *reader, const Node *node, double time) {
    Model *model = reader->model;
    const Node *synapses = field_part(node, "synapses");
    const double *before = model->snapshot_times;
    size_t kept = model->snapshot_count;
    if (!synapses || !read_snapshot_times(reader, field_node(synapses, "times")))
        return !synapses;
    while (kept && before[kept - 1] > time)
        kept--;
    double *times = NEW(&model->pool, double, kept + model->snapshot_count);
    for (size_t i = 0; i < kept; i++)
        times[i] = before[i];
    for (const double *later = model->snapshot_times; later < model->snapshot_times + model->snapshot_count;
         later++)
        if (*later >= time && !(kept && times[kept - 1] == *later))
            times[kept++] = *later;
    model->snapshot_times = times;
    model->snapshot_count = kept;
    return true;
}

static void separate(Text *text) {
    char last = text->items[text->count - 1];
    text_add(text, "%s", last == '[' || last == '{' ? "" : ", ");
}

static void write_item(Text *text, const char *name) {
    separate(text);
    field_write_name(text, name);
}

static void write_synapses(Text *text, const Model *model, const RecordSettings *record, size_t times,
                           const char *separator) {
    bool any = times;
    for (int k = 0; k < model->projection_count; k++)
        any |= record->projections[k].snapshots;
    if (!any)
        return;
    text_add(text, "%ssynapses: {projections: [", separator);
    for (int k = 0; k < model->projection_count; k++)
        if (record->projections[k].snapshots)
            write_item(text, model->projections[k].name);
    for (size_t i = 0; i < times; i++)
        text_add(text, "%s%s", i ? ", " : "], times: [", field_format_time(model->snapshot_times[i]).text);
    text_add(text, "]}");
}

void record_write_traced(Text *text, const Model *model, const RecordSettings *record) {
    text_add(text, ", cells: {");
    for (int s = 0; s < selection_count(model); s++) {
        const CellList *traced = &record->selections[s].traced;
        if (traced->count)
            write_item(text, selection_name(model, s));
        for (size_t i = 0; i < traced->count; i++)
            text_add(text, "%s%u%s", i ? ", " : ": [", traced->cells[i], i + 1 < traced->count ? "" : "]");
    }
    text_add(text, record->variable_count ? "}, variables: [" : "}");
    for (int i = 0; i < record->variable_count; i++)
        write_item(text, record->variables[i]);
    text_add(text, "%s, weights: {", record->variable_count ? "]" : "");
    for (int k = 0; k < model->projection_count; k++) {
        const RecordedSynapses *synapses = &record->projections[k];
        size_t count = synapses->traced_count;
        if (count)
            write_item(text, model->projections[k].name);
        if (count && !synapses->traced_pairs)
            text_add(text, ": %zu", count);
        if (synapses->traced_pairs)
            for (size_t i = 0; i < count; i++)
                text_add(text, "%s[%u, %u]%s", i ? ", " : ": [", synapses->traced_pairs[i][0],
                         synapses->traced_pairs[i][1], i + 1 < count ? "" : "]");
    }
    text_add(text, "}}");
}

void record_write_keys(Text *text, const Model *model, const RecordSettings *record, bool with_times,
                       const char *separator) {
    fields_write(text, record_fields, record, "");
    text_add(text, "%sspikes: [", separator);
    for (int s = 0; s < selection_count(model); s++)
        if (record->selections[s].spikes)
            write_item(text, selection_name(model, s));
    text_add(text, "]");
    write_synapses(text, model, record, with_times ? model->snapshot_count : 0, separator);
    text_add(text, "%straces: {", separator);
    fields_write(text, trace_fields, record, ", ");
    record_write_traced(text, model, record);
    if (record->start > 0 || isfinite(record->stop))
        text_add(text, "%sstart: %s%sstop: %s", separator, field_format_time(record->start).text, separator,
                 field_format_time(record->stop).text);
    if (model->subset_count)
        text_add(text, "%ssubset_weights: %s", separator,
                 record->subset_interval > 0 ? field_format_time(record->subset_interval).text : "none");
}

void record_write(Text *text, const Model *model) {
    if (model->only_what_is_simulated)
        return;
    text_add(text, "record:\n  ");
    record_write_keys(text, model, model_period(model, 0), true, "\n  ");
    text_add(text, "\n");
}
