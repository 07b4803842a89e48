/* The `inputs` section: layers of Poisson cells, or of cells whose spikes are in a file. */
#include "model/equations/group_values.h"
#include "model/file/entries.h"
#include "model/file/sections.h"
#include "model/space/positions.h"

enum { MAX_JITTER_STEPS = 100000 };

#define INPUT_FIELDS(...)                                                                                    \
    {                                                                                                        \
        GROUP_FIELDS, __VA_ARGS__, MAP("spikes", file_fields, 0),                                            \
            QUANTITY(Group, correlation, UNIT_NONE, NOT_NEGATIVE, "0", 1),                                   \
            QUANTITY(Group, jitter, UNIT_TIME, NOT_NEGATIVE, "5 ms"), SWITCH_FIELDS(Group), END_OF_FIELDS    \
    }
#define MAX_RATE 1000

const Field input_fields[] = INPUT_FIELDS(
    QUANTITY(Group, rate, UNIT_RATE, REQUIRED | NOT_NEGATIVE, .most = MAX_RATE, .inner = course_fields));
static const Field varying_fields[] = INPUT_FIELDS(OTHER("rate", 0));

static bool read_course(Reader *reader, const Node *node, Group *group) {
    group->course = course_read(
        reader, node,
        &(Stimulus){{1, &(int){reader->model->group_count - 1}}, group->start, group->stop, MAX_RATE});
    if (!group->course)
        return false;
    group->rate = fmax(group->course->mean, 0);
    /* Correlated spikes are drawn at the highest rate, and then thinned. */
    if (group->course->expression_count && group->correlation > 0 && group->course->high == MAX_RATE)
        return FAIL_AT(reader->error, node,
                       "a correlated input needs a highest rate, and this expression shows none; give one, "
                       "as in min(..., 100 Hz)");
    return group->course->high <= MAX_RATE ||
           FAIL_AT(reader->error, node, "expected at most %d kHz", MAX_RATE);
}

static bool read_spike_file(Reader *reader, const Node *entry, Group *group) {
    const Node *node = field_node(entry, "spikes");
    if (field_node(entry, "rate") || group->correlation > 0)
        return FAIL_AT(reader->error, node,
                       "spikes from a file have no rate or correlation; leave those out, and in --set remove "
                       "them with null");
    const DataFile *file = group->file =
        data_file_read(reader, node,
                       &(DataFile){DATA_SPIKES, .name = group->name, .group_names = {group->name},
                                   .group_sizes = {group->size}});
    if (!file)
        return false;
    group->rate = (double)file->rows / group->size / fmax(file->times.high, reader->model->duration);
    if (!file->rows || file->times.low > reader->model->duration)
        warnings_add(reader->warnings, "input '%s' has no effect, as %s has no spike within the run",
                     group->name, file->path);
    return true;
}

static bool read_input(Reader *reader, const Node *node, const char *name) {
    const Node *rate = field_node(node, "rate");
    bool from_file = field_node(node, "spikes"), varies = course_is_given(rate);
    Group *group = entry_read_group(reader, node, name, from_file || varies ? varying_fields : input_fields);
    if (group &&
        (!values_read(reader, node, group) ||
         (from_file ? !read_spike_file(reader, node, group) : varies && !read_course(reader, rate, group))))
        return false;
    if (group && group->correlation > 0 && group->jitter > MAX_JITTER_STEPS * reader->model->dt)
        return FAIL_AT(reader->error, field_section(reader, node, "jitter"),
                       "past the limit of %d steps of dt", MAX_JITTER_STEPS);
    if (group && group->correlation == 0 &&
        !field_has_default(input_fields, "jitter", group, reader->model->dt))
        warnings_add(reader->warnings, "inputs.%s.jitter has no effect, as that input's correlation is 0",
                     name);
    return group && entry_check_switch(reader, node, group->start, group->stop);
}

bool inputs_read(Reader *reader, const Node *root) {
    return entries_read(reader, field_part(root, "inputs"), MAX_INPUTS, read_input);
}

void inputs_write(Text *text, const Model *model) {
    text_add(text, "inputs:%s\n", model->group_count > model->population_count ? "" : " {}");
    for (int g = model->population_count; g < model->group_count; g++) {
        const Group *group = &model->groups[g];
        entry_write(text, group->name, group->course || group->file ? varying_fields : input_fields, group);
        values_write(text, model, group);
        if (group->course)
            course_write(text, model, "rate", group->course);
        if (group->file) {
            text_add(text, ", spikes: ");
            data_file_write(text, model, group->file);
        }
        text_add(text, "}\n");
    }
}
