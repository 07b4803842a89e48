/* Reads and writes `record.earlier`, and adds to it when a run is resumed. */
#include "model/file/recording_periods.h"

#include "model/file/sections.h"
#include "reader/yaml.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_ERAS = 100 };

static Model blank_copy(const Model *model) {
    Model copy = *model;
    copy.pool = (Pool){0};
    copy.warnings = (Warnings){0};
    copy.files.items = NULL;
    copy.era_count = 0;
    copy.snapshot_count = 0;
    copy.groups = pool_copy(&copy.pool, model->groups, (size_t)model->group_count, sizeof(Group));
    copy.subsets = pool_copy(&copy.pool, model->subsets, (size_t)model->subset_count, sizeof(Subset));
    copy.projections =
        pool_copy(&copy.pool, model->projections, (size_t)model->projection_count, sizeof(ProjectionSpec));
    for (int s = 0; s < selection_count(&copy); s++)
        *selection_recorded(&copy, s) = (Recorded){0};
    for (int k = 0; k < copy.projection_count; k++) {
        copy.projections[k].snapshots = false;
        copy.projections[k].traced_count = 0;
        copy.projections[k].traced_pairs = NULL;
    }
    return copy;
}

static bool read_eras(Reader *reader, const Node *list) {
    static const Field fields[] = {
        QUANTITY(Model, record_until, UNIT_TIME, REQUIRED | NOT_NEGATIVE | ON_GRID),
        OTHER("record", REQUIRED), END_OF_FIELDS};
    Model *model = reader->model;
    model_free_eras(model);
    if (list->kind != NODE_LIST || list->count > MAX_ERAS)
        return FAIL_AT(reader->error, list, "what is recorded can change at most %d times", MAX_ERAS);
    model->eras = NEW(&model->pool, Model, list->count);
    EACH_CHILD (item, list) {
        Model *era = &model->eras[model->era_count];
        *era = blank_copy(model);
        model->era_count++;
        Reader own = {era, &era->dt, &era->pool, &era->warnings, reader->error};
        if (!fields_read(&own, item, fields, era) || !record_read(&own, item))
            return false;
    }
    return true;
}

bool eras_read(Reader *reader, const Node *root) {
    const Node *list = field_node(field_node(root, "record"), "earlier");
    return !list || read_eras(reader, list);
}

/* In one line, and without the times of snapshots. */
static void write_choices(Text *text, const Model *model) {
    Model copy = *model;
    copy.snapshot_count = 0;
    record_write_keys(text, &copy, ", ");
}

static void write_era(Text *text, const Model *era, double until) {
    text_add(text, "    - {record_until: %s, record: {", field_format_time(until).text);
    write_choices(text, era);
    text_add(text, "}}\n");
}

void eras_write(Text *text, const Model *model) {
    for (int e = 0; !model->only_what_is_simulated && e < model->era_count; e++) {
        text_add(text, "%s", e ? "" : "  earlier:\n");
        write_era(text, &model->eras[e], model->eras[e].record_until);
    }
}

static bool written_alike(const Model *a, const Model *b, void (*write)(Text *, const Model *)) {
    Text ours = {0}, theirs = {0};
    write(&ours, a);
    write(&theirs, b);
    bool alike = strcmp(ours.items, theirs.items) == 0;
    free(ours.items);
    free(theirs.items);
    return alike;
}

bool records_alike(const Model *a, const Model *b) {
    return written_alike(a, b, write_choices);
}

bool traces_alike(const Model *a, const Model *b) {
    return written_alike(a, b, record_write_traced);
}

bool model_keep_eras(Model *model, const Model *stored, int64_t step, Error *error) {
    Text text = {0};
    for (int e = 0; e < stored->era_count; e++)
        write_era(&text, &stored->eras[e], stored->eras[e].record_until);
    if (!records_alike(model, stored))
        write_era(&text, stored, model_time(model, step));
    model_free_eras(model);
    Pool pool = {0};
    const Node *list =
        text.count ? tree_parse(&pool, text.items, text.count, "the earlier recordings", error) : NULL;
    if (list)
        read_eras(&(Reader){model, &model->dt, &model->pool, &model->warnings, error}, list);
    free(text.items);
    pool_free(&pool);
    return error_none(error);
}
