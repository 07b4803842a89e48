/* A group's `values`, among which are its positions. */
#include "model/equations/group_values.h"

#include "model/cell_values.h"
#include "model/file/entries.h"
#include "model/space/positions.h"

/* Values are read with the last group so far. */
static Group *group_being_read(const Reader *reader) {
    return &reader->model->groups[reader->model->group_count - 1];
}

static bool define_value(Names *names, Symbol *symbol) {
    Reader *reader = names->context;
    symbol->meaning = value_read(reader, group_being_read(reader), names, symbol->source,
                                 (ValueKey){"values", symbol->name, .is_always_stored = true});
    return symbol->meaning;
}

static bool name_value(Reader *reader, const Node *node, const char *name) {
    names_add(group_being_read(reader)->names, name, NULL)->source = node;
    return expression_check_name(reader, node, name);
}

bool values_read(Reader *reader, const Node *entry, Group *group) {
    enum { BUILT_INS = 4 };
    const Node *node = field_part(entry, "values");
    Names *names = group->names = NEW(reader->pool, Names, 1);
    *names = (Names){NEW(reader->pool, Symbol, (node ? node->count : 0) + BUILT_INS),
                     .outer = &reader->model->parameters, .define = define_value, .context = reader,
                     .advice = "add it to the group's `values` or to `parameters`"};
    if (!entries_read(reader, node, MAX_NAMED_VALUES, name_value))
        return false;
    const size_t count = names->count;
    if (!positions_read(reader, entry, group))
        return false;
    names_add_built_in(names, "i", expr_unknown(reader->pool, UNKNOWN_ID, WITH_CELL, BARE));
    names_add_built_in(names, "n", expr_number(reader->pool, group->size));
    for (size_t i = 0; i < count; i++)
        if (!names_define(names, &names->symbols[i]))
            return false;
    group->kept_values = count ? value_keep(reader, group, node) : (Kept){0};
    return positions_find(reader, entry, group);
}

void values_write(Text *text, const Model *model, const Group *group) {
    positions_write(text, group);
    if (!group->kept_values.text)
        return;
    text_add(text, ", values: ");
    value_write(text, model, group->kept_values);
}
