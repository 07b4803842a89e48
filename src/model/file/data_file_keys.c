/* The keys that name a file: its path alone, or {path: , population: , first_id: , contents: }. poise writes
 * the last. */
#include "base/path.h"
#include "model/file/sections.h"

#include <stdlib.h>
#include <string.h>

const Field file_fields[] = {OTHER("path", REQUIRED), OTHER("population", 0), OTHER("first_id", 0),
                             OTHER("contents", 0), END_OF_FIELDS};
static const Field contents_fields[] = {
    {"rows", FIELD_INTEGER, offsetof(DataFile, rows), .flags = REQUIRED},
    {"checksum", FIELD_INTEGER, offsetof(DataFile, checksum), .flags = REQUIRED},
    OTHER("reading", 0),
    OTHER("unit", 0),
    OTHER("bare_scale", 0),
    OTHER("values", 0),
    OTHER("times", 0),
    END_OF_FIELDS};

#define MAX_FIRST_ID 1000000000000000U /* which a double still holds exactly */

static bool read_summary(Reader *reader, const Node *node, bool *exists, Distribution *summary) {
    double n[4] = {0};
    *exists = node != NULL;
    bool read = !node || field_read_list(reader, node, &(Field){0}, 4, 4, n);
    *summary =
        (Distribution){n[2] == n[3] ? DISTRIBUTION_CONSTANT : DISTRIBUTION_FILE, n[0], n[1], n[2], n[3]};
    return read;
}

static bool read_contents(Reader *reader, const Node *node, DataFile *file) {
    static const char *const units[] = {"j", "mV", "pA", "nS", "mV/ms", "kHz", "1"};
    if (!fields_read(reader, node, contents_fields, file))
        return false;
    const Node *unit = field_node(node, "unit");
    int choice = unit ? field_choose_name(reader, unit, unit->text, "unit", units, LENGTH(units)) : -1;
    const Node *scale = field_node(node, "bare_scale");
    file->unit = choice < 0 ? NULL : units[choice];
    file->old_reading = !field_node(node, "reading");
    return error_none(reader->error) &&
           (!scale || field_read_quantity(reader, scale, &(Field){.flags = POSITIVE}, &file->bare_scale)) &&
           read_summary(reader, field_node(node, "values"), &file->has_values, &file->values) &&
           read_summary(reader, field_node(node, "times"), &file->has_times, &file->times);
}

/* A path from --set that is not there beside the model is taken from the working directory, as a shell would.
 */
const char *data_file_path(Reader *reader, const Node *node) {
    Pool *pool = &reader->model->pool;
    const char *path = path_expand(pool, pool_format(pool, "%s", node->text));
    if (!reader->summariser || *path == '/')
        return path;
    const char *beside = path_beside(pool, reader->summariser->model_path, path);
    path = node->change && !path_exists(beside) && path_exists(path) ? path : beside;
    char *real = realpath(path, NULL);
    path = real ? pool_format(pool, "%s", real) : path;
    free(real);
    return path;
}

/* One number, or one for each end of a synapse. */
static bool read_first_ids(Reader *reader, const Node *node, DataFile *file) {
    if (file->kind >= DATA_COURSE)
        return FAIL_AT(reader->error, node, "%s; leave this out",
                       file->kind == DATA_COURSE ? "a time course has no cells" : "these values have no ids");
    bool is_pair = file->kind == DATA_SYNAPSES && node->kind == NODE_LIST;
    if (is_pair && node->count != 2)
        return FAIL_AT(reader->error, node, "expected one number, or two as [pre, post]");
    file->has_first_ids = true;
    return field_read_integer(reader, is_pair ? node->first : node, 0, MAX_FIRST_ID, &file->first_ids[0]) &&
           field_read_integer(reader, is_pair ? node->last : node, 0, MAX_FIRST_ID, &file->first_ids[1]);
}

/* A stored model has no other place for the unit of a file's bare weights. */
static void summarise(Reader *reader, const Node *node, DataFile *file) {
    const char *stored_unit = file->unit;
    Error unreadable = {0};
    file->old_reading = reader->old_reading;
    if (!reader->summariser->summarise(reader->summariser->context, file, reader->warnings, &unreadable))
        tree_error(reader->error, node, "%s", unreadable.message);
    file->unit = file->unit ? file->unit : stored_unit;
}

DataFile *data_file_read(Reader *reader, const Node *node, const DataFile *expected) {
    Model *model = reader->model;
    bool is_map = node->kind == NODE_MAP;
    if (is_map && !fields_read(reader, node, file_fields, NULL))
        return NULL;
    const Node *path = is_map ? field_node(node, "path") : node, *population = field_node(node, "population"),
               *contents = field_node(node, "contents");
    if (!field_expect(reader, path, NODE_SCALAR, "the path of a file") ||
        (population && !field_expect(reader, population, NODE_SCALAR, "a name")))
        return NULL;
    DataFile *file = pool_copy(&model->pool, expected, 1, sizeof *file);
    file->dt = model->dt;
    file->bare_scale = expected->bare_scale > 0 ? expected->bare_scale : 1;
    file->path = data_file_path(reader, path);
    file->population = population ? pool_format(&model->pool, "%s", population->text) : NULL;
    PUSH(model->files, file);
    const Node *first_id = field_node(node, "first_id");
    if ((first_id && !read_first_ids(reader, first_id, file)) ||
        (contents && !read_contents(reader, contents, file)))
        return NULL;
    if (reader->summariser && (!contents || path_exists(file->path)))
        summarise(reader, node, file);
    else if (!contents)
        field_fail_for_missing(reader, node, "contents");
    file->unit_scale =
        contents ? 1 : file->unit_scale; /* a stored model's bare numbers are in mV, pA or nS */
    return error_none(reader->error) ? file : NULL;
}

static void write_summary(Text *text, const char *key, const Distribution *summary) {
    text_add(text, ", %s: [%s, %s, %s, %s]", key, word_exact(summary->mean).text,
             word_exact(summary->sd).text, word_exact(summary->low).text, word_exact(summary->high).text);
}

void data_file_write(Text *text, const Model *model, const DataFile *file) {
    text_add(text, "{path: ");
    text_add_quoted(text, model->only_what_is_simulated ? "" : file->path);
    if (file->population && !model->only_what_is_simulated) {
        text_add(text, ", population: ");
        text_add_quoted(text, file->population);
    }
    if (file->has_first_ids && !model->only_what_is_simulated)
        text_add(text, file->kind == DATA_SYNAPSES ? ", first_id: [%llu, %llu]" : ", first_id: %llu",
                 (unsigned long long)file->first_ids[0], (unsigned long long)file->first_ids[1]);
    fields_write_map(text, ", contents: ", contents_fields, file, "");
    if (!file->old_reading && !model->only_what_is_simulated)
        text_add(text, ", reading: 2");
    if (file->bare_scale != 1 && !model->only_what_is_simulated)
        text_add(text, ", bare_scale: %s", word_exact(file->bare_scale).text);
    if (file->unit)
        text_add(text, ", unit: %s", file->unit);
    if (file->has_values)
        write_summary(text, "values", &file->values);
    if (file->has_times)
        write_summary(text, "times", &file->times);
    text_add(text, "}}");
}
