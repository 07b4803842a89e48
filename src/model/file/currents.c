/* The `currents` section: what is injected into every cell of some populations or subsets. */
#include "model/file/entries.h"
#include "model/file/sections.h"

#define CURRENT_FIELDS(...)                                                                                  \
    {                                                                                                        \
        OTHER("to", REQUIRED), __VA_ARGS__, MAP("in_turn", turn_fields, 0), SWITCH_FIELDS(Current),          \
            END_OF_FIELDS                                                                                    \
    }

const Field current_fields[] = CURRENT_FIELDS(
    QUANTITY(Current, amplitude, UNIT_CURRENT, REQUIRED, .most = MAX_MAGNITUDE, .inner = course_fields));
static const Field picoamp_fields[] =
    CURRENT_FIELDS({"amplitude", FIELD_QUANTITY, offsetof(Current, picoamps), UNIT_AMPERES, REQUIRED,
                    .most = MAX_MAGNITUDE});
static const Field varying_fields[] = CURRENT_FIELDS(OTHER("amplitude", REQUIRED));

static bool read_current(Reader *reader, const Node *node, const char *name) {
    const Model *model = reader->model;
    Current *current = &reader->model->currents[reader->model->current_count++];
    const Node *amplitude = field_node(node, "amplitude");
    bool varies = amplitude && amplitude->kind == NODE_MAP;
    bool in_picoamps =
        amplitude && amplitude->text && !quantity_parse(amplitude->text, UNIT_AMPERES, &(double){0});
    current->name = name;
    if (!fields_read(reader, node,
                     varies        ? varying_fields
                     : in_picoamps ? picoamp_fields
                                   : current_fields,
                     current) ||
        !stimulus_targets_read(reader, node, &current->targets) ||
        !entry_check_switch(reader, node, current->start, current->stop))
        return false;
    current->course = varies ? course_read(reader, amplitude, false) : NULL;
    current->to = selection_group(model, current->targets.selections[0]);
    for (int i = 0;
         error_none(reader->error) && current_is_in_picoamps(current) && i < current->targets.count; i++)
        neuron_expect_capacitance(reader, amplitude,
                                  &model->groups[selection_group(model, current->targets.selections[i])]);
    if (error_none(reader->error) && current->picoamps != 0)
        current->amplitude = current->picoamps / model->groups[current->to].neuron.capacitance;
    return error_none(reader->error);
}

bool currents_read(Reader *reader, const Node *root) {
    reader->model->currents = NEW(reader->pool, Current, field_section(reader, root, "currents")->count);
    return entries_read(reader, field_part(root, "currents"), MAX_CURRENTS, read_current);
}

void currents_write(Text *text, const Model *model) {
    text_add(text, "currents:%s\n", model->current_count ? "" : " {}");
    for (const Current *current = model->currents; current < model->currents + model->current_count;
         current++) {
        entry_write(text, current->name,
                    current->course          ? varying_fields
                    : current->picoamps != 0 ? picoamp_fields
                                             : current_fields,
                    current);
        if (current->course)
            course_write(text, model, "amplitude", current->course);
        stimulus_targets_write(text, model, &current->targets);
        text_add(text, "}\n");
    }
}
