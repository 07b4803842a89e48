/* The `drives` section: a Poisson train of its own for every cell of a population or of some subsets. */
#include "model/file/entries.h"
#include "model/file/sections.h"

#define DRIVE_FIELDS(...)                                                                                    \
    {                                                                                                        \
        OTHER("to", REQUIRED), __VA_ARGS__, OTHER("weight", REQUIRED),                                       \
            MAP("synapse", shape_fields, REQUIRED | OR_LIST), MAP("in_turn", turn_fields, 0),                \
            SWITCH_FIELDS(Drive), END_OF_FIELDS                                                              \
    }

const Field drive_fields[] =
    DRIVE_FIELDS(QUANTITY(Drive, rate, UNIT_RATE, REQUIRED | NOT_NEGATIVE, .inner = course_fields));
static const Field varying_fields[] = DRIVE_FIELDS(OTHER("rate", REQUIRED));

static bool read_drive(Reader *reader, const Node *node, const char *name) {
    Model *model = reader->model;
    Drive *drive = &model->drives[model->drive_count++];
    drive->name = name;
    const Node *rate = field_node(node, "rate");
    bool varies = course_is_given(rate);
    if (!fields_read(reader, node, varies ? varying_fields : drive_fields, drive) ||
        !entry_check_switch(reader, node, drive->start, drive->stop) ||
        !stimulus_targets_read(reader, node, &drive->targets))
        return false;
    drive->course =
        varies ? course_read(reader, rate,
                             &(Stimulus){stimulus_targets_groups(reader, &drive->targets), drive->start,
                                         drive->stop, nextafter(MAX_SPIKES_PER_STEP / model->dt, 0),
                                         &drive->targets})
               : NULL;
    double most = (drive->course ? drive->course->high : drive->rate) * model->dt;
    if (most > MAX_SPIKES_PER_STEP)
        tree_error(reader->error, rate,
                   "that is %.4g spikes in a step, past the limit of %d; use a smaller dt, or a current",
                   most, MAX_SPIKES_PER_STEP);
    drive->to = selection_group(model, drive->targets.selections[0]);
    for (int i = 0; i < drive->targets.count; i++)
        if (selection_group(model, drive->targets.selections[i]) != drive->to)
            tree_error(reader->error, field_node(node, "to"),
                       "a drive reaches cells of one population; give each population a drive of its own");
    Distribution weight;
    if (!error_none(reader->error) ||
        !synapse_read(reader, node, NULL, &model->groups[drive->to], &drive->synapse, &weight))
        return false;
    drive->weight = weight.mean;
    return weight.kind == DISTRIBUTION_CONSTANT ||
           FAIL_AT(reader->error, field_node(node, "weight"),
                   "a drive has one weight; for a distribution, use an input and a projection");
}

bool drives_read(Reader *reader, const Node *root) {
    reader->model->drives = NEW(reader->pool, Drive, field_section(reader, root, "drives")->count);
    return entries_read(reader, field_part(root, "drives"), MAX_DRIVES, read_drive);
}

void drives_write(Text *text, const Model *model) {
    text_add(text, "%s", model->drive_count ? "drives:\n" : "");
    for (const Drive *drive = model->drives; drive < model->drives + model->drive_count; drive++) {
        Distribution weight = distribution_constant(drive->weight);
        entry_write(text, drive->name, drive->course ? varying_fields : drive_fields, drive);
        if (drive->course)
            course_write(text, model, "rate", drive->course);
        stimulus_targets_write(text, model, &drive->targets);
        synapse_write(text, model, NULL, &model->groups[drive->to], &drive->synapse, &weight);
        text_add(text, "}\n");
    }
}
