/* The `to` and the `in_turn` of a current or a drive: which cells it reaches, and when. */
#include "model/file/entries.h"
#include "model/file/sections.h"

#include <string.h>

const Field turn_fields[] = {QUANTITY(StimulusTargets, each, UNIT_TIME, REQUIRED | POSITIVE | ON_GRID),
                             QUANTITY(StimulusTargets, gap, UNIT_TIME, NOT_NEGATIVE | ON_GRID, "0 s"),
                             END_OF_FIELDS};

static bool is_copy_of(const Subset *subset, const Node *item) {
    return subset->original && item->text && strcmp(subset->original, item->text) == 0;
}

/* The name of a subset with `copies` stands for all of them. */
static size_t count_named(const Model *model, const Node *item) {
    size_t count = 0;
    for (int s = 0; s < model->subset_count; s++)
        count += is_copy_of(&model->subsets[s], item);
    return GREATER(count, 1);
}

bool stimulus_targets_read(Reader *reader, const Node *entry, StimulusTargets *targets) {
    const Model *model = reader->model;
    const Node *to = field_node(entry, "to"), *in_turn = field_part(entry, "in_turn");
    size_t count = 0;
    EACH_ITEM (item, to)
        count += count_named(model, item);
    if (!count || count > MAX_TURNS)
        return FAIL_AT(reader->error, to, "expected 1 to %d populations or subsets", MAX_TURNS);
    targets->selections = NEW(reader->pool, int, count);
    EACH_ITEM (item, to) {
        const int first = targets->count;
        for (int s = 0; s < model->subset_count; s++)
            if (is_copy_of(&model->subsets[s], item))
                targets->selections[targets->count++] =
                    entry_choose_selection(reader, item, model->subsets[s].name, false);
        if (targets->count == first)
            targets->selections[targets->count++] = entry_choose_selection(reader, item, item->text, false);
        if (!error_none(reader->error))
            return false;
    }
    return !in_turn || fields_read(reader, in_turn, turn_fields, targets);
}

Indices stimulus_targets_groups(Reader *reader, const StimulusTargets *targets) {
    Indices groups = {targets->count, NEW(reader->pool, int, targets->count)};
    for (int i = 0; i < targets->count; i++)
        groups.items[i] = selection_group(reader->model, targets->selections[i]);
    return groups;
}

void stimulus_targets_write(Text *text, const Model *model, const StimulusTargets *targets) {
    text_add(text, ", to: %s", targets->count > 1 ? "[" : "");
    for (int i = 0; i < targets->count; i++) {
        text_add(text, "%s", i ? ", " : "");
        field_write_name(text, selection_name(model, targets->selections[i]));
    }
    text_add(text, "%s", targets->count > 1 ? "]" : "");
    if (targets->each > 0)
        fields_write_map(text, ", in_turn: ", turn_fields, targets, "}");
}
