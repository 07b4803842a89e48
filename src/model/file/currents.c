/* The `currents` section: what is injected into every cell of some populations or subsets. */
#include "model/file/entries.h"
#include "model/file/sections.h"

#define NOISE_FIELDS(dimension)                                                                              \
    {                                                                                                        \
        QUANTITY(struct CurrentNoise, sd, dimension, REQUIRED | NOT_NEGATIVE, .most = MAX_MAGNITUDE),        \
            QUANTITY(struct CurrentNoise, tau, UNIT_TIME, POSITIVE | IF_SET),                                \
            QUANTITY(struct CurrentNoise, hold, UNIT_TIME, POSITIVE | ON_GRID | IF_SET),                     \
            QUANTITY(struct CurrentNoise, correlation, UNIT_NONE, NOT_NEGATIVE, "0", 1), END_OF_FIELDS       \
    }

static const Field noise_fields[] = NOISE_FIELDS(UNIT_CURRENT),
                   picoamp_noise_fields[] = NOISE_FIELDS(UNIT_AMPERES);

#define CURRENT_FIELDS(...)                                                                                  \
    {                                                                                                        \
        OTHER("to", REQUIRED), __VA_ARGS__, MAP("noise", noise_fields, 0), MAP("in_turn", turn_fields, 0),   \
            SWITCH_FIELDS(Current), END_OF_FIELDS                                                            \
    }

const Field current_fields[] = CURRENT_FIELDS(
    QUANTITY(Current, amplitude, UNIT_CURRENT, 0, .most = MAX_MAGNITUDE, .inner = course_fields));
static const Field picoamp_fields[] =
    CURRENT_FIELDS({"amplitude", FIELD_QUANTITY, offsetof(Current, picoamps), UNIT_AMPERES, REQUIRED,
                    .most = MAX_MAGNITUDE});
static const Field varying_fields[] = CURRENT_FIELDS(OTHER("amplitude", REQUIRED));

static bool is_in_picoamps(const Node *node) {
    return node && node->text && !quantity_parse(node->text, UNIT_AMPERES, &(double){0});
}

static bool expect_capacitances(Reader *reader, const Node *node, const Current *current) {
    const Indices groups = stimulus_targets_groups(reader, &current->targets);
    EACH_INDEX (g, groups)
        if (!neuron_expect_capacitance(reader, node, &reader->model->groups[g]))
            return false;
    return true;
}

static bool read_noise(Reader *reader, const Node *node, Current *current) {
    struct CurrentNoise *noise = &current->noise;
    const Node *sd = field_node(node, "sd");
    noise->in_picoamps = is_in_picoamps(sd) && !quantity_is_bare(sd->text);
    if (!fields_read(reader, node, noise->in_picoamps ? picoamp_noise_fields : noise_fields, noise))
        return false;
    if (!current_has_noise(current))
        return FAIL_AT(reader->error, node,
                       "give `tau` for an Ornstein-Uhlenbeck process, or `hold` for a value that is drawn "
                       "again at that interval, as in hold: %s",
                       field_format_time(reader->model->dt).text);
    return entry_choose_key(reader, node, (const char *[]){"tau", "hold"}, 2) >= 0 &&
           (!noise->in_picoamps || expect_capacitances(reader, sd, current));
}

static bool read_current(Reader *reader, const Node *node, const char *name) {
    const Model *model = reader->model;
    Current *current = &reader->model->currents[reader->model->current_count++];
    const Node *amplitude = field_node(node, "amplitude"), *noise = field_part(node, "noise");
    const bool varies = course_is_given(amplitude);
    current->name = name;
    if (!fields_read(reader, node,
                     varies                      ? varying_fields
                     : is_in_picoamps(amplitude) ? picoamp_fields
                                                 : current_fields,
                     current) ||
        (!amplitude && !noise && !field_fail_for_missing(reader, node, "amplitude")) ||
        !stimulus_targets_read(reader, node, &current->targets) ||
        !entry_check_switch(reader, node, current->start, current->stop) ||
        (noise && !read_noise(reader, noise, current)))
        return false;
    current->course =
        varies ? course_read(reader, amplitude,
                             &(Stimulus){stimulus_targets_groups(reader, &current->targets), current->start,
                                         current->stop, .targets = &current->targets})
               : NULL;
    current->to = selection_group(model, current->targets.selections[0]);
    if (error_none(reader->error) && current_is_in_picoamps(current) &&
        expect_capacitances(reader, amplitude, current) && current->picoamps != 0)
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
        if (current_has_noise(current))
            fields_write_map(text,
                             ", noise: ", current->noise.in_picoamps ? picoamp_noise_fields : noise_fields,
                             &current->noise, "}");
        stimulus_targets_write(text, model, &current->targets);
        text_add(text, "}\n");
    }
}
