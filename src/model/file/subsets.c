/* The `subsets` section: named parts of a population or an input, which may overlap. */
#include "model/cell_values.h"
#include "model/equations/value_keys.h"
#include "model/file/entries.h"
#include "model/file/sections.h"

#include <stdlib.h>
#include <string.h>

const Field subset_fields[] = {OTHER("of", REQUIRED),
                               OTHER("first", 0),
                               OTHER("count", 0),
                               OTHER("cells", 0),
                               QUANTITY(Subset, share, UNIT_NONE, POSITIVE | IF_SET, .most = 1),
                               OTHER("where", 0),
                               OTHER("copies", 0),
                               END_OF_FIELDS};

static int compare_ids(const void *a, const void *b) {
    return (*(const uint32_t *)a > *(const uint32_t *)b) - (*(const uint32_t *)a < *(const uint32_t *)b);
}

static bool read_list(Reader *reader, const Node *node, const Group *group, Subset *subset) {
    if (node->kind != NODE_LIST || !node->count)
        return FAIL_AT(reader->error, node,
                       "expected a list of ids, such as [3, 17]; for a number of cells, give `count`");
    subset->listed = NEW(&reader->model->pool, uint32_t, node->count);
    EACH_CHILD (item, node) {
        uint64_t id = 0;
        if (!field_read_integer(reader, item, 0, group->size - 1, &id))
            return false;
        subset->listed[subset->size++] = (uint32_t)id;
    }
    qsort(subset->listed, subset->size, sizeof(uint32_t), compare_ids);
    for (uint32_t i = 1; i < subset->size; i++)
        if (subset->listed[i] == subset->listed[i - 1])
            return FAIL_AT(reader->error, node, "cell %u is listed twice; keep one", subset->listed[i]);
    return true;
}

static bool read_range(Reader *reader, const Node *node, const Group *group, Subset *subset) {
    const Node *first = field_node(node, "first");
    uint64_t from = 0, count = 0;
    bool read = (!first || field_read_integer(reader, first, 0, group->size - 1, &from)) &&
                field_read_integer(reader, field_node(node, "count"), 1, group->size - from, &count);
    subset->first = (uint32_t)from;
    subset->size = (uint32_t)count;
    return read;
}

/* `copy` counts from 1. */
static bool read_condition(Reader *reader, const Node *node, uint64_t copy, Subset *subset) {
    enum { PIECE = 4096 };
    const Group *group = &reader->model->groups[subset->group];
    Symbol symbol;
    Names names = {&symbol, .outer = group->names, .advice = group->names->advice};
    if (copy)
        names_add_built_in(&names, "copy", expr_number(reader->pool, (double)copy));
    const Expr *condition = expression_read(reader, node, &names);
    if (!condition || !value_settle_seed(reader, node, group, condition))
        return false;
    VECTOR(uint32_t) cells = {0};
    for (uint32_t first = 0; first < group->size && error_none(reader->error); first += PIECE) {
        CellTable table = {reader->model, group, {first, LESSER(group->size - first, (uint32_t)PIECE)}};
        const double *met = cell_table_evaluate(&table, condition, 0);
        for (uint32_t i = 0; i < table.cells.count; i++)
            if (met[i] != 0 && met[i] != 1)
                tree_error(reader->error, node,
                           "this comes to %g for cell %u; expected a condition, such as x < 0.5", met[i],
                           first + i);
            else if (met[i] == 1)
                PUSH(cells, first + i);
        cell_table_free(&table);
    }
    subset->size = (uint32_t)cells.count;
    subset->listed = cells.count ? pool_copy(reader->pool, cells.items, cells.count, sizeof(uint32_t)) : NULL;
    subset->where = copy ? (Kept){0} : value_keep(reader, group, node);
    if (cells.count && cells.items[cells.count - 1] - cells.items[0] == cells.count - 1) {
        subset->first = cells.items[0];
        subset->listed = NULL;
    }
    free(cells.items);
    return error_none(reader->error) &&
           (subset->size || FAIL_AT(reader->error, node, "no cell of '%s' meets this condition for '%s'",
                                    group->name, subset->name));
}

/* The last subset becomes the first of them. Each is drawn by its own name, or has its own number in a
 * condition. */
static bool make_copies(Reader *reader, const Node *node) {
    Model *model = reader->model;
    Subset copy = model->subsets[--model->subset_count];
    const Node *section = node->parent->parent, *where = field_node(node->parent, "where");
    uint64_t count = 0;
    if (!field_read_integer(reader, node, 1, MAX_SUBSETS, &count))
        return false;
    copy.original = copy.name;
    for (uint64_t k = 1; k <= count; k++) {
        copy.name = pool_format(reader->pool, "%s%u", copy.original, (unsigned)k);
        bool is_taken = model_find_group(model, copy.name) >= 0;
        EACH_CHILD (other, section)
            is_taken |= strcmp(other->key, copy.name) == 0;
        for (int s = 0; s < model->subset_count; s++)
            is_taken |= strcmp(model->subsets[s].name, copy.name) == 0;
        if (is_taken || strlen(copy.name) > MAX_NAME_BYTES)
            return FAIL_AT(reader->error, node, "the name '%s' of a copy is %s; choose another", copy.name,
                           is_taken ? "taken" : "too long");
        if (model->subset_count == MAX_SUBSETS)
            return FAIL_AT(reader->error, node, "this is past the limit of %d subsets", MAX_SUBSETS);
        Subset *made = &model->subsets[model->subset_count++];
        *made = copy;
        if (where && !read_condition(reader, where, k, made))
            return false;
    }
    return true;
}

static bool read_subset(Reader *reader, const Node *node, const char *name) {
    Model *model = reader->model;
    const Node *copies = field_node(node, "copies");
    if (model->subset_count == MAX_SUBSETS)
        return FAIL_AT(reader->error, node, "this is past the limit of %d subsets", MAX_SUBSETS);
    if (model_find_group(model, name) >= 0)
        return FAIL_AT(reader->error, node, "a population or an input has this name already");
    Subset *subset = &model->subsets[model->subset_count++];
    subset->name = name;
    int choice = fields_read(reader, node, subset_fields, subset)
                     ? entry_choose_key(reader, node, (const char *[]){"count", "cells", "share", "where"}, 4)
                     : -1;
    subset->group = choice < 0 ? -1 : entry_read_reference(reader, node, "of", true);
    if (subset->group < 0)
        return false;
    const Group *group = &model->groups[subset->group];
    if (copies && choice < 2)
        return FAIL_AT(reader->error, copies,
                       "this goes only with `share` or `where`, as others would all be the same");
    if (choice == 0)
        return read_range(reader, node, group, subset);
    if (field_node(node, "first"))
        return FAIL_AT(reader->error, field_node(node, "first"), "this goes only with `count`; leave it out");
    if (choice == 1)
        return read_list(reader, field_node(node, "cells"), group, subset);
    if (choice == 3)
        return copies ? make_copies(reader, copies)
                      : read_condition(reader, field_node(node, "where"), 0, subset);
    subset->size = (uint32_t)round(subset->share * group->size);
    if (!subset->size)
        return FAIL_AT(reader->error, field_node(node, "share"), "%g of %u rounds to no cells", subset->share,
                       group->size);
    return !copies || make_copies(reader, copies);
}

bool subsets_read(Reader *reader, const Node *root) {
    reader->model->subsets =
        NEW(reader->pool, Subset, field_section(reader, root, "subsets")->count ? MAX_SUBSETS : 0);
    return entries_read(reader, field_part(root, "subsets"), MAX_SUBSETS, read_subset);
}

void subsets_write(Text *text, const Model *model) {
    text_add(text, "%s", model->subset_count ? "subsets:\n" : "");
    for (const Subset *subset = model->subsets; subset < model->subsets + model->subset_count; subset++) {
        entry_write(text, subset->name, subset_fields, subset);
        if (subset->where.text) {
            text_add(text, "where: ");
            value_write(text, model, subset->where);
        } else if (subset->listed)
            for (uint32_t i = 0; i < subset->size; i++)
                text_add(text, "%s%u%s", i ? ", " : "cells: [", subset->listed[i],
                         i + 1 < subset->size ? "" : "]");
        if (!subset->listed && subset->share == 0 && !subset->where.text)
            text_add(text, "first: %u, count: %u", subset->first, subset->size);
        entry_write_reference(text, "of", &model->groups[subset->group]);
        text_add(text, "}\n");
    }
}
