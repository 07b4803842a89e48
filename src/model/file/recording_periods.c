/* Adds recording periods, compares them, and joins those of a resumed run. */
#include "model/file/recording_periods.h"

#include "model/file/sections.h"
#include "reader/yaml.h"

#include <stdlib.h>
#include <string.h>

/* Leaves the last period to be filled in. */
static bool end_period(Model *model, double time, Error *error) {
    const int count = model->earlier_count;
    if (count == MAX_RECORD_CHANGES)
        return FAIL(error, STATUS_BAD_INPUT, "what is recorded can change at most %d times",
                    MAX_RECORD_CHANGES);
    if ((count & (count - 1)) == 0) { /* the room doubles */
        RecordSettings *earlier = NEW(&model->pool, RecordSettings, GREATER(2 * count, 1));
        for (int i = 0; i < count; i++)
            earlier[i] = model->earlier[i];
        model->earlier = earlier;
    }
    model->record.until = time;
    model->earlier[model->earlier_count++] = model->record;
    model->record = (RecordSettings){0};
    return true;
}

/* Its warnings were given when it was first read. */
static bool read_period(Model *model, const Node *node, Error *error) {
    Warnings unwanted = {0};
    model->record = (RecordSettings){0};
    record_read_settings(&(Reader){model, &model->dt, &model->pool, &unwanted, error}, node, &model->record);
    warnings_free(&unwanted);
    return error_none(error);
}

bool period_add(Reader *reader, const Node *node, double time) {
    return end_period(reader->model, time, reader->error) &&
           read_period(reader->model, node, reader->error) && record_read_later_snapshots(reader, node, time);
}

/* Models that earlier versions stored list the periods before their `record`. */
bool earlier_periods_read(Reader *reader, const Node *root) {
    static const Field fields[] = {
        {"record_until", FIELD_QUANTITY, 0, UNIT_TIME, REQUIRED | NOT_NEGATIVE | ON_GRID},
        MAP("record", record_fields, REQUIRED),
        END_OF_FIELDS};
    Model *model = reader->model;
    const Node *list = field_node(field_node(root, "record"), "earlier");
    const RecordSettings last = model->record;
    if (!list || !field_expect(reader, list, NODE_LIST, "a list of periods"))
        return !list;
    EACH_CHILD (item, list) {
        double until = 0;
        if (!fields_read(reader, item, fields, &until) ||
            !read_period(model, field_node(item, "record"), reader->error) ||
            !end_period(
                model, fmax(until, model->earlier_count ? model->earlier[model->earlier_count - 1].until : 0),
                reader->error))
            return false;
    }
    model->record = last;
    return true;
}

void period_write(Text *text, const Model *model, const RecordSettings *record, bool with_times) {
    bool takes_snapshots = false;
    for (int k = 0; k < model->projection_count; k++)
        takes_snapshots |= record->projections[k].snapshots;
    text_add(text, "{");
    record_write_keys(text, model, record, with_times && takes_snapshots, ", ");
    text_add(text, "}");
}

/* Frees both. */
static bool texts_are_equal(Text *a, Text *b) {
    bool equal = strcmp(a->items, b->items) == 0;
    free(a->items);
    free(b->items);
    return equal;
}

static bool periods_alike(const Model *a, int ours, const Model *b, int theirs) {
    Text first = {0}, second = {0};
    period_write(&first, a, model_period(a, ours), false);
    period_write(&second, b, model_period(b, theirs), false);
    return texts_are_equal(&first, &second);
}

bool records_alike(const Model *a, const Model *b) {
    const int64_t last = model_steps(b, b->duration);
    return periods_alike(a, model_period_at(a, last), b, model_period_at(b, last));
}

bool traces_alike(const Model *model, const RecordSettings *a, const RecordSettings *b) {
    Text ours = {0}, theirs = {0};
    record_write_traced(&ours, model, a);
    record_write_traced(&theirs, model, b);
    return texts_are_equal(&ours, &theirs);
}

static bool copy_period(Model *model, const Model *from, int period, Error *error) {
    Pool pool = {0};
    Text text = {0};
    period_write(&text, from, model_period(from, period), false);
    const Node *node = tree_parse(&pool, text.items, text.count, "the earlier recordings", error);
    if (node)
        read_period(model, node, error);
    free(text.items);
    pool_free(&pool);
    return error_none(error);
}

bool model_keep_periods(Model *model, const Model *stored, int64_t step, Error *error) {
    const Model own = *model;
    const int past = model_period_at(stored, step), next = model_period_at(&own, step + 1);
    model->earlier_count = 0;
    for (int period = 0; period <= past && copy_period(model, stored, period, error); period++)
        if (period < past)
            end_period(model, stored->earlier[period].until, error);
    if (!periods_alike(&own, next, stored, past))
        end_period(model, model_time(model, step), error);
    for (int period = next; period <= own.earlier_count && error_none(error); period++) {
        model->record = *model_period(&own, period);
        if (period < own.earlier_count)
            end_period(model, own.earlier[period].until, error);
    }
    return error_none(error);
}
