/* Reads and writes `record.earlier`, and adds to it when a run is resumed. */
#include "model/file/recording_periods.h"

#include "model/file/sections.h"
#include "reader/yaml.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_EARLIER_PERIODS = 100 };

/* Their warnings were given when they were the present period. */
static bool read_periods(Model *model, const Node *list, Error *error) {
    static const Field fields[] = {{"record_until", FIELD_QUANTITY, offsetof(RecordSettings, until),
                                    UNIT_TIME, REQUIRED | NOT_NEGATIVE | ON_GRID},
                                   MAP("record", record_fields, REQUIRED),
                                   END_OF_FIELDS};
    if (list->kind != NODE_LIST || list->count > MAX_EARLIER_PERIODS)
        return FAIL_AT(error, list, "what is recorded can change at most %d times", MAX_EARLIER_PERIODS);
    Warnings unwanted = {0};
    Reader reader = {model, &model->dt, &model->pool, &unwanted, error};
    model->earlier = NEW(&model->pool, RecordSettings, list->count);
    EACH_CHILD (item, list) {
        RecordSettings *record = &model->earlier[model->earlier_count++];
        if (!fields_read(&reader, item, fields, record) ||
            !record_read_settings(&reader, field_node(item, "record"), record))
            break;
    }
    warnings_free(&unwanted);
    return error_none(error);
}

bool earlier_periods_read(Reader *reader, const Node *root) {
    const Node *list = field_node(field_node(root, "record"), "earlier");
    return !list || read_periods(reader->model, list, reader->error);
}

static void write_period(Text *text, const Model *model, const RecordSettings *record, double until) {
    text_add(text, "    - {record_until: %s, record: {", field_format_time(until).text);
    record_write_keys(text, model, record, false, ", ");
    text_add(text, "}}\n");
}

void earlier_periods_write(Text *text, const Model *model) {
    if (model->only_what_is_simulated || !model->earlier_count)
        return;
    text_add(text, "  earlier:\n");
    for (int i = 0; i < model->earlier_count; i++)
        write_period(text, model, &model->earlier[i], model->earlier[i].until);
}

/* Frees both. */
static bool texts_are_equal(Text *a, Text *b) {
    bool equal = strcmp(a->items, b->items) == 0;
    free(a->items);
    free(b->items);
    return equal;
}

bool records_alike(const Model *a, const Model *b) {
    Text ours = {0}, theirs = {0};
    record_write_keys(&ours, a, &a->record, false, ", ");
    record_write_keys(&theirs, b, &b->record, false, ", ");
    return texts_are_equal(&ours, &theirs);
}

bool traces_alike(const Model *model, const RecordSettings *a, const RecordSettings *b) {
    Text ours = {0}, theirs = {0};
    record_write_traced(&ours, model, a);
    record_write_traced(&theirs, model, b);
    return texts_are_equal(&ours, &theirs);
}

bool model_keep_periods(Model *model, const Model *stored, int64_t step, Error *error) {
    Text text = {0};
    for (int i = 0; i < stored->earlier_count; i++)
        write_period(&text, stored, &stored->earlier[i], stored->earlier[i].until);
    if (!records_alike(model, stored))
        write_period(&text, stored, &stored->record, model_time(model, step));
    model->earlier_count = 0;
    Pool pool = {0};
    const Node *list =
        text.count ? tree_parse(&pool, text.items, text.count, "the earlier recordings", error) : NULL;
    if (list)
        read_periods(model, list, error);
    free(text.items);
    pool_free(&pool);
    return error_none(error);
}
