/* Applies a change to the user's model, and compares what poise writes before and after. */
#include "model/changes/editor.h"

#include "model/changes/change_keys.h"
#include "model/changes/scope.h"
#include "model/edit/key_paths.h"
#include "model/file/schema.h"
#include "reader/yaml.h"

#include <stdlib.h>
#include <string.h>

/* What the key paths alone do not show. */
static bool check_form(const Model *model, const Model *stage, Error *error) {
    for (int d = 0; d < LESSER(model->drive_count, stage->drive_count); d++)
        if (stage->drives[d].to != model->drives[d].to ||
            !synapses_equal(&stage->drives[d].synapse, &model->drives[d].synapse))
            return FAIL(error, STATUS_BAD_INPUT,
                        "drive '%s' must keep its population, its synapse and the unit of its weight",
                        model->drives[d].name);
    return true;
}

/* Reads the draft's source into `stage`, and fills in the rest of the draft. */
static bool complete(const Editor *editor, Draft *draft, Model *stage, Error *error) {
    if (!model_read(stage, draft->source, &editor->summariser, error))
        return false;
    draft->text = model_write_unchanging(&draft->pool, stage);
    draft->warnings = pool_format(&draft->pool, "%s", warnings_lines(&stage->warnings));
    return true;
}

static Node *parse(Pool *pool, const char *text, Error *error) {
    return tree_parse(pool, text, strlen(text), "the model after its changes", error);
}

bool editor_open(Editor *editor, const Node *root, Error *error) {
    Draft *draft = &editor->present;
    Node *entries = tree_empty_like(&draft->pool, root);
    EACH_CHILD (entry, root)
        if (entry != tree_find_key(root, "changes") && entry != tree_find_key(root, "sweep"))
            tree_borrow(&draft->pool, entries, entry);
    draft->source = tree_clone(&draft->pool, entries);
    Model stage;
    if (complete(editor, draft, &stage, error))
        editor->written = parse(&editor->pool, draft->text, error);
    model_free(&stage);
    return error_none(error);
}

void editor_close(Editor *editor) {
    pool_free(&editor->present.pool);
    pool_free(&editor->tried.pool);
    pool_free(&editor->pool);
}

static Node *add_entry(Pool *pool, Node *map, const char *key, const Node *value) {
    Node *entry = tree_copy(pool, value);
    entry->key = key;
    tree_append(map, entry);
    return entry;
}

/* A file, and the whole of `record`, count as one value. So does a mapping that gets a name with a dot. */
static bool is_whole(const Node *before, const Node *after, const char *path) {
    bool found = before->kind != NODE_MAP || after->kind != NODE_MAP || tree_find(after, "contents") ||
                 tree_find(before, "contents") || strcmp(path, "record") == 0;
    for (const Node *entry = found ? NULL : after->first; entry; entry = entry->next)
        found |= strchr(entry->key, '.') && !tree_find(before, entry->key);
    return found;
}

/* Either of the two may be NULL. */
static void add_differences(Pool *pool, Node *set, const char *path, const Node *before, const Node *after) {
    if (!before || !after || is_whole(before, after, path)) {
        add_entry(pool, set, path, after ? after : &(Node){.text = "null"});
        return;
    }
    const Node *next = before->first;
    EACH_CHILD (entry, after) {
        const Node *old = next && strcmp(next->key, entry->key) == 0 ? next : tree_find(before, entry->key);
        next = old ? old->next : next;
        if (!old || !tree_equal(old, entry))
            add_differences(pool, set, pool_format(pool, "%s%s%s", path, *path ? "." : "", entry->key), old,
                            entry);
    }
    next = after->first;
    EACH_CHILD (old, before) {
        const Node *entry = next && strcmp(next->key, old->key) == 0 ? next : tree_find(after, old->key);
        next = entry ? entry->next : next;
        if (!entry)
            add_differences(pool, set, pool_format(pool, "%s%s%s", path, *path ? "." : "", old->key), old,
                            NULL);
    }
}

/* Parsing takes longer than all else, and poise writes an entry to a line. So where only entries differ, this
 * leaves each text those lines and their sections' headings. */
static void keep_differing_lines(const char **texts, Pool *pool) {
    Text kept[2] = {0};
    const char *a = texts[0], *b = texts[1], *heading = NULL;
    bool is_enough = true, is_record = false;
    for (size_t length = 0, other = 0; is_enough && *a && *b; a += length, b += other) {
        length = strcspn(a, "\n") + 1;
        other = strcspn(b, "\n") + 1;
        heading = *a == ' ' ? heading : a;
        is_record = *a == ' ' ? is_record : strncmp(a, "record:", 7) == 0;
        if (length == other && memcmp(a, b, length) == 0)
            continue;
        is_enough = *a == ' ' && a[2] != '"' && !is_record && strncmp(a, b, strcspn(a, ":") + 1) == 0;
        for (int k = 0; k < 2; k++)
            text_add(&kept[k], "%.*s%.*s", heading ? (int)strcspn(heading, "\n") + 1 : 0,
                     heading ? heading : "", (int)(k ? other : length), k ? b : a);
        heading = NULL;
    }
    for (int k = 0; k < 2; k++) {
        if (is_enough && !*a && !*b && kept[k].count)
            texts[k] = text_finish(&kept[k], pool);
        free(kept[k].items);
    }
}

static void find_differences(const Editor *editor, Draft *draft, Node *differences, Error *error) {
    const char *texts[] = {editor->present.text, draft->text};
    keep_differing_lines(texts, &draft->pool);
    const Node *before = texts[1] == draft->text ? editor->written : parse(&draft->pool, texts[0], error),
               *after = parse(&draft->pool, texts[1], error);
    if (before && after)
        add_differences(&draft->pool, differences, "", before, after);
}

/* Initial values may follow a parameter that changes, but there is no point in setting them. */
static void drop_initial(const Editor *editor, Node *differences, const Node *set, Error *error) {
    bool sets_parameter = false;
    EACH_CHILD (entry, set)
        sets_parameter |= strstr(entry->key, "parameters") != NULL;
    for (const Node *entry = differences->first, *next = NULL; entry; entry = next) {
        Place place;
        next = entry->next;
        if (!place_find(editor->written, entry->key, &place) || !place_is_initial(&place))
            continue;
        if (!sets_parameter)
            error_set(error, STATUS_BAD_INPUT,
                      "%.200s only says how a run starts; to set a variable, use `state`", entry->key);
        tree_remove(differences, entry);
    }
}

static void pass_on_new_warnings(const Editor *editor, Warnings *warnings) {
    Pool pool = {0};
    for (const char *line = editor->tried.warnings; *line; line += strcspn(line, "\n") + 1) {
        const char *warning = pool_format(&pool, "%.*s", (int)strcspn(line, "\n"), line);
        if (!strstr(editor->present.warnings, warning))
            warnings_add(warnings, "after a change, %s", warning);
    }
    pool_free(&pool);
}

static Node *try_set(Editor *editor, const Node *set, Error *error) {
    Draft *draft = &editor->tried;
    Node *differences = tree_empty_like(&draft->pool, draft->source);
    set = tree_clone(&draft->pool, set);
    EACH_CHILD (entry, set)
        if (!change_during_run(&draft->pool, draft->source, entry, error))
            return NULL;
    Model stage;
    if (complete(editor, draft, &stage, error)) {
        ChangeScope scope = scope_create(&stage.pool, editor->model);
        find_differences(editor, draft, differences, error);
        draft->differences = tree_copy(&draft->pool, differences);
        drop_initial(editor, differences, set, error);
        if (error_none(error) && scope_add(&scope, editor->model, editor->written, differences, error) &&
            check_form(editor->model, &stage, error))
            editor->check(&stage, error);
    }
    model_free(&stage);
    return error_none(error) ? differences : NULL;
}

/* Gives the stored form of a change, or NULL if it is refused. `set` stands in for the entry's own. */
static const Node *try_change(Editor *editor, int64_t step, const Node *entry, const Node *set,
                              Error *error) {
    Draft *draft = &editor->tried;
    pool_free(&draft->pool);
    *draft = (Draft){0};
    Node *stored = tree_empty_like(&draft->pool, entry);
    const Word time = field_format_time(model_time(editor->model, step));
    add_entry(&draft->pool, stored, "at", &(Node){.text = pool_format(&draft->pool, "%s", time.text)});
    static const char *const kept[] = {"state", "weights", "given"};
    for (size_t i = 0; i < LENGTH(kept); i++)
        if (field_node(entry, kept[i]))
            tree_borrow(&draft->pool, stored, field_node(entry, kept[i]));
    if (!set)
        return stored;
    if (!field_expect(&(Reader){.error = error}, set, NODE_MAP,
                      "key paths and their values, as in {inputs.x.rate: 5 Hz}"))
        return NULL;
    draft->source = tree_clone(&draft->pool, editor->present.source);
    Error fault = {0};
    const Node *differences = try_set(editor, set, &fault);
    if (!differences) {
        error_set(error, fault.status, "the change at %s: %s", time.text, fault.message);
        return NULL;
    }
    add_entry(&draft->pool, stored, "set", differences);
    if (!field_node(entry, "given") && !tree_equal(set, differences))
        add_entry(&draft->pool, stored, "given", set);
    return stored;
}

void editor_accept(Editor *editor) {
    if (!editor->tried.source)
        return;
    EACH_CHILD (entry, editor->tried.differences)
        place_set(&editor->pool, editor->written, tree_clone(&editor->pool, entry));
    pool_free(&editor->present.pool);
    editor->present = editor->tried;
    editor->tried = (Draft){0};
}

static int compare_planned(const void *first, const void *second) {
    const Planned *a = first, *b = second;
    return a->step != b->step ? (a->step > b->step) - (a->step < b->step)
                              : (a->place > b->place) - (a->place < b->place);
}

Planned *changes_in_order(Model *model, const Node *list, size_t *count, Error *error) {
    VECTOR(Planned) all = {0};
    Reader reader = {model, &model->dt, &model->pool, &model->warnings, error};
    if (list && tree_item_count(list))
        EACH_ITEM (entry, list) {
            Planned planned = {0, entry, all.count};
            if (!change_read_step(&reader, entry, &planned.step))
                break;
            PUSH(all, planned);
        }
    if (all.count)
        qsort(all.items, all.count, sizeof *all.items, compare_planned);
    *count = all.count;
    return all.items;
}

static bool add_stored(Editor *editor, const Node *stored, const FileSummariser *summariser, Error *error) {
    Model *model = editor->model;
    return stored && change_add(&(Reader){model, &model->dt, &model->pool, &model->warnings, error,
                                          .summariser = summariser},
                                stored);
}

bool editor_add(Editor *editor, const Planned *change, Error *error) {
    const Node *stored =
        try_change(editor, change->step, change->entry, field_node(change->entry, "set"), error);
    if (stored && editor->tried.warnings)
        pass_on_new_warnings(editor, &editor->model->warnings);
    return add_stored(editor, stored, &editor->summariser, error);
}

/* A stored model lacks the snapshots that were still to come. */
static void keep_snapshot_times(const Editor *editor, const Node *set, Pool *pool) {
    Node *times = tree_find(tree_find(tree_find(set, "record"), "synapses"), "times");
    const Node *own = tree_find(tree_find(tree_find(editor->written, "record"), "synapses"), "times");
    if (times && own)
        tree_overwrite(pool, times, own);
}

/* The stored `set` is the same as that of a stored form, apart from `record`, which has an entry of its own.
 */
static bool is_stored_as(const Node *stored, const Node *set, Pool *pool) {
    Node *found = stored && set ? tree_copy(pool, tree_find(stored, "set")) : NULL;
    if (found)
        tree_remove(found, tree_find(found, "record"));
    return found && tree_equal(found, set);
}

/* What was given may not fit a model that poise wrote, as that lacks most parameters. */
static bool repeat_change(Editor *editor, const Planned *change, Pool *pool, Error *error) {
    const Node *set = field_node(change->entry, "set"), *given = field_node(change->entry, "given");
    keep_snapshot_times(editor, set, pool);
    const Node *stored = given ? try_change(editor, change->step, change->entry, given, &(Error){0}) : NULL;
    if (!is_stored_as(stored, set, pool))
        stored = try_change(editor, change->step, change->entry, set, error);
    return add_stored(editor, stored, NULL, error);
}

bool editor_repeat(Editor *editor, const char *stored_model, int64_t step, Error *error) {
    Pool pool = {0};
    const Node *root = tree_parse(&pool, stored_model, strlen(stored_model), "the stored model", error);
    size_t count = 0;
    Planned *past = changes_in_order(editor->model, field_node(root, "changes"), &count, error);
    for (size_t c = 0; c < count && past[c].step <= step && error_none(error); c++)
        if (repeat_change(editor, &past[c], &pool, error))
            editor_accept(editor);
    free(past);
    pool_free(&pool);
    return error_none(error);
}
