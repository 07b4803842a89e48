/* The `changes` section. */
#include "model/changes/change_keys.h"

#include "model/equations/parameters.h"
#include "model/file/entries.h"
#include "model/file/recording_periods.h"
#include "model/file/sections.h"

#include <string.h>

const Field change_fields[] = {OTHER("at", REQUIRED), OTHER("set", 0),   OTHER("state", 0),
                               OTHER("weights", 0),   OTHER("given", 0), END_OF_FIELDS};

bool change_read_step(Reader *reader, const Node *entry, int64_t *step) {
    double time = 0;
    if (!field_expect(reader, entry, NODE_MAP, "a mapping such as {at: 1 s, set: {inputs.x.rate: 5 Hz}}") ||
        !fields_read(reader, entry, change_fields, NULL))
        return false;
    Node at = *field_node(entry, "at");
    const Expr *expr = at.text && quantity_parse(at.text, UNIT_TIME, &time)
                           ? expr_parse(reader->pool, at.text, &reader->model->parameters, &(Mistake){0})
                           : NULL;
    if (expr)
        at.text = pool_format(reader->pool, "%.15g %s", expr_value(expr, NULL),
                              dimensions_unit(expr->dimensions).text);
    const bool is_read = field_read_quantity(
        reader, &at, &(Field){.dimension = UNIT_TIME, .flags = NOT_NEGATIVE | ON_GRID}, &time);
    *step = model_steps(reader->model, time);
    return is_read;
}

/* A number, which is bare or has the `unit` of what it replaces; or else a file. */
static bool read_values(Reader *reader, const Node *node, const char *unit, Overwrite *overwrite) {
    const Dimension dimension = strcmp(unit, "mV") == 0   ? UNIT_VOLTAGE
                                : strcmp(unit, "pA") == 0 ? UNIT_AMPERES
                                : strcmp(unit, "nS") == 0 ? UNIT_CONDUCTANCE
                                                          : UNIT_NONE;
    if (node->kind == NODE_LIST || (node->text && !strstr(node->text, ".npy")))
        return field_read_quantity(
            reader, node,
            &(Field){.dimension = node->text && quantity_is_bare(node->text) ? UNIT_NONE : dimension,
                     .most = MAX_MAGNITUDE},
            &overwrite->value);
    const size_t files = reader->model->files.count;
    overwrite->file = data_file_read(reader, node, &(DataFile){DATA_VALUES});
    reader->model->files.count = files; /* a run that is past the change no longer needs it */
    return overwrite->file;
}

static bool read_state(Reader *reader, const Node *node, Change *change) {
    const int g = entry_choose_group(reader, node, node->key, false);
    if (g < 0 || !field_expect(reader, node, NODE_MAP, "variables and their values, as in {v: -65}"))
        return false;
    const Group *group = &reader->model->groups[g];
    EACH_CHILD (entry, node) {
        Overwrite *overwrite = &change->overwrites[change->overwrite_count++];
        *overwrite = (Overwrite){g, entry_choose_variable(reader, entry, entry->key, g)};
        if (overwrite->variable < 0)
            return false;
        if (!read_values(reader, entry, neuron_variable_unit(&group->neuron, overwrite->variable).text,
                         overwrite))
            return false;
        if (overwrite->file && overwrite->file->rows != group->size)
            return FAIL_AT(reader->error, entry,
                           "expected a value for each of the %u cells of '%s', got %llu", group->size,
                           group->name, (unsigned long long)overwrite->file->rows);
    }
    return true;
}

static bool read_weights(Reader *reader, const Node *node, Change *change) {
    const int k = entry_choose_projection(reader, node, node->key);
    if (k < 0)
        return false;
    const ProjectionSpec *spec = &reader->model->projections[k];
    if (!is_plastic(spec))
        return FAIL_AT(
            reader->error, node,
            "only the weights of a plastic projection can be written; give '%s' a rule that does nothing, "
            "as in plasticity: {rule: formula}",
            spec->name);
    Overwrite *overwrite = &change->overwrites[change->overwrite_count++];
    *overwrite = (Overwrite){k, WEIGHTS};
    return read_values(reader, node, weight_unit_name(spec->synapse.unit), overwrite);
}

static bool read_overwrites(Reader *reader, const Node *entry, Change *change) {
    const Node *state = field_node(entry, "state"), *weights = field_node(entry, "weights");
    if ((state &&
         !field_expect(reader, state, NODE_MAP, "populations and their variables, as in {e: {v: -65}}")) ||
        (weights &&
         !field_expect(reader, weights, NODE_MAP, "projections and their weights, as in {ee: 0.5}")))
        return false;
    size_t count = weights ? weights->count : 0;
    for (const Node *node = state ? state->first : NULL; node; node = node->next)
        count += node->count;
    change->overwrites = count ? NEW(reader->pool, Overwrite, count) : NULL;
    for (const Node *node = state ? state->first : NULL; node && error_none(reader->error); node = node->next)
        read_state(reader, node, change);
    for (const Node *node = weights ? weights->first : NULL; node && error_none(reader->error);
         node = node->next)
        read_weights(reader, node, change);
    return error_none(reader->error);
}

static bool check_order(Reader *reader, const Node *entry, int64_t step) {
    const Model *model = reader->model;
    if (model->changes.count == MAX_CHANGES)
        return FAIL_AT(reader->error, entry, "this is past the limit of %d changes", MAX_CHANGES);
    return (model_changes_by(model, step) == model->changes.count &&
            (!tree_find(field_node(entry, "set"), "record") ||
             model_period_at(model, step + 1) == model->earlier_count)) ||
           FAIL_AT(reader->error, entry, "this comes before a change that has been made");
}

/* The name of the text that they were read from does not last. */
static const Node *without_places(Node *node) {
    node->source = "a change";
    node->change = NULL;
    node->line = node->key_line = node->column = 0;
    for (Node *child = node->first; child; child = child->next)
        without_places(child);
    return node;
}

ChangeMark changes_mark(const Model *model) {
    return (ChangeMark){model->changes.count, model->earlier_count, model->record, model->snapshot_count,
                        model->snapshot_times};
}

void changes_undo(Model *model, const ChangeMark *mark) {
    model->changes.count = mark->changes;
    model->earlier_count = mark->periods;
    model->record = mark->record;
    model->snapshot_count = mark->snapshot_count;
    model->snapshot_times = mark->snapshot_times;
}

const char *changes_since(Pool *pool, const Model *model, const ChangeMark *mark) {
    Model later = *model;
    later.changes.count -= mark->changes;
    later.changes.items = later.changes.count ? later.changes.items + mark->changes : NULL;
    later.earlier_count -= mark->periods;
    later.earlier = later.earlier_count ? later.earlier + mark->periods : NULL;
    Text text = {0};
    text_add(&text, "%s", "");
    changes_write(&text, &later);
    return text_finish(&text, pool);
}

bool change_add(Reader *reader, const Node *entry) {
    Model *model = reader->model;
    Change change = {0};
    if (!change_read_step(reader, entry, &change.step) || !check_order(reader, entry, change.step) ||
        !read_overwrites(reader, entry, &change))
        return false;
    const Node *set = field_node(entry, "set"), *given = field_node(entry, "given"),
               *record = tree_find(set, "record");
    if ((set && !field_expect(reader, set, NODE_MAP, "key paths and their values")) ||
        (record && !period_add(reader, record, model_time(model, change.step))))
        return false;
    if (set && set->count > (record != NULL)) {
        Node *own = tree_clone(reader->pool, set);
        tree_remove(own, tree_find(own, "record"));
        change.set = without_places(own);
    }
    if (change.set && given) {
        Text text = {0};
        tree_write(&text, given);
        change.given = text_finish(&text, reader->pool);
    }
    if (change.set || change.overwrite_count)
        PUSH(model->changes, change);
    return true;
}

static void note_parameters(Model *model, const Node *node) {
    for (size_t i = 0; node->text && i < model->parameters.count; i++) {
        Symbol *parameter = &model->parameters.symbols[i];
        parameter->is_used |= names_are_mentioned(&(Names){parameter, 1}, node->text);
    }
    EACH_CHILD (child, node)
        note_parameters(model, child);
}

/* Those of a model that a user gives are left to the editor. */
bool changes_read(Reader *reader, const Node *root) {
    const Node *list = field_part(root, "changes");
    if (list && reader->summariser)
        note_parameters(reader->model, list);
    else if (list && tree_item_count(list))
        EACH_ITEM (entry, list)
            if (!change_add(reader, entry))
                return false;
    return true;
}

static void write_overwrites(Text *text, const Model *model, const Change *change) {
    const Overwrite *end = change->overwrites + change->overwrite_count;
    for (const Overwrite *own = change->overwrites, *last = NULL; own < end; last = own++) {
        const bool is_state = own->variable != WEIGHTS,
                   goes_on = last && (last->variable != WEIGHTS) == is_state,
                   opens = !goes_on || last->target != own->target;
        if (last && last->variable != WEIGHTS && opens)
            text_add(text, "}");
        text_add(text, "%s, %s", last && !goes_on ? "}" : "",
                 goes_on    ? ""
                 : is_state ? "state: {"
                            : "weights: {");
        if (opens)
            field_write_name(text, is_state ? model->groups[own->target].name
                                            : model->projections[own->target].name);
        if (is_state) {
            text_add(text, "%s", opens ? ": {" : "");
            field_write_name(text, neuron_variable_name(&model->groups[own->target].neuron, own->variable));
        }
        text_add(text, ": %s", own->file ? "" : word_exact(own->value).text);
        if (own->file)
            data_file_write(text, model, own->file);
    }
    text_add(text, end[-1].variable == WEIGHTS ? "}" : "}}");
}

static void write_change(Text *text, const Model *model, const Change *change) {
    text_add(text, "{at: %s", field_format_time(model_time(model, change->step)).text);
    if (change->set) {
        text_add(text, ", set: ");
        tree_write(text, change->set);
    }
    if (change->overwrite_count)
        write_overwrites(text, model, change);
    text_add(text, "%s%s}", change->given ? ", given: " : "", change->given ? change->given : "");
}

static void forget_paths(Node *node) {
    if (tree_find(node, "contents"))
        tree_remove(node, tree_find(node, "path"));
    for (Node *child = node->first; child; child = child->next)
        forget_paths(child);
}

const char *change_essence(Pool *pool, const Model *model, const Change *change) {
    Model bare = *model;
    bare.only_what_is_simulated = true;
    Node *set = change->set ? tree_copy(pool, change->set) : NULL;
    if (set)
        forget_paths(set);
    Text text = {0};
    write_change(&text, &bare,
                 &(Change){change->step, set, NULL, change->overwrite_count, change->overwrites});
    return text_finish(&text, pool);
}

void changes_write(Text *text, const Model *model) {
    if (model->only_what_is_simulated || !(model->changes.count || model->earlier_count))
        return;
    text_add(text, "changes:\n");
    for (size_t c = 0, period = 0; c < model->changes.count || (int)period < model->earlier_count;) {
        text_add(text, "  - ");
        if (c < model->changes.count &&
            ((int)period == model->earlier_count ||
             model->changes.items[c].step <= model_steps(model, model->earlier[period].until))) {
            write_change(text, model, &model->changes.items[c++]);
        } else {
            text_add(text, "{at: %s, set: {record: ", field_format_time(model->earlier[period++].until).text);
            period_write(text, model, model_period(model, (int)period), true);
            text_add(text, "}}");
        }
        text_add(text, "\n");
    }
}
