/* Reads a grid or random positions, and defines x and y from them. */
#include "model/space/positions.h"

#include "model/equations/value_keys.h"
#include "model/file/entries.h"

const Field position_fields[] = {
    OTHER("grid", 0),
    {"random", FIELD_INTEGER, offsetof(Positions, random), .flags = POSITIVE | IF_SET, .most = 2},
    {"wrap", FIELD_FLAG, offsetof(Positions, wraps), .fallback = "true"},
    END_OF_FIELDS};

static const char *const axes[] = {"x", "y"};

static bool read_grid(Reader *reader, const Node *node, Group *group) {
    double cells = 1;
    int axis = 0;
    if (tree_item_count(node) < 1 || tree_item_count(node) > 2)
        return FAIL_AT(reader->error, node, "expected [nx, ny] for a sheet, or [n] for a line");
    EACH_ITEM (item, node) {
        uint64_t length = 0;
        if (!field_read_integer(reader, item, 1, MAX_CELLS, &length))
            return false;
        cells *= group->positions.grid[axis++] = (uint32_t)length;
    }
    return cells == group->size ||
           FAIL_AT(reader->error, node, "this grid has %.0f places, but '%s' has %u cells", cells,
                   group->name, group->size);
}

/* As grid_position. */
static const Expr *grid_expression(Pool *pool, const Positions *positions, int axis) {
    const Expr *id = expr_unknown(pool, UNKNOWN_ID, WITH_CELL, BARE),
               *width = expr_number(pool, positions->grid[0]);
    const Expr *place = axis ? expr_make(pool, OP_FLOOR, expr_binary(pool, id, OP_DIVIDE, width), NULL, NULL)
                             : expr_binary(pool, id, OP_MOD, width);
    return expr_binary(pool, expr_binary(pool, place, OP_ADD, expr_number(pool, 0.5)), OP_DIVIDE,
                       expr_number(pool, positions->grid[axis]));
}

bool positions_read(Reader *reader, const Node *entry, Group *group) {
    const Node *node = field_part(entry, "positions");
    Positions *positions = &group->positions;
    positions->wraps = true;
    if (!node || !fields_read(reader, node, position_fields, positions))
        return !node;
    const Node *grid = field_node(node, "grid");
    if (grid && (entry_choose_key(reader, node, (const char *[]){"grid", "random"}, 2) < 0 ||
                 !read_grid(reader, grid, group)))
        return false;
    const int count = 1 + (grid ? positions->grid[1] > 0 : positions->random > 1);
    for (int axis = 0; (grid || positions->random) && axis < LESSER(count, (int)LENGTH(axes)); axis++) {
        if (names_find(group->names, axes[axis]))
            return FAIL_AT(reader->error, node, "this gives the value %s, which `values` has too; keep one",
                           axes[axis]);
        CellValue value = {.range = {0, 1}, .typical = 0.5, .drawn = {DISTRIBUTION_UNIFORM, 0.5, .high = 1}};
        value.expr = grid ? grid_expression(reader->pool, positions, axis) : NULL;
        names_add(group->names, axes[axis], value_add_built_in(reader, group, node, axes[axis], &value));
    }
    return true;
}

bool positions_find(Reader *reader, const Node *entry, Group *group) {
    const Symbol *x = names_find(group->names, "x"), *y = names_find(group->names, "y");
    group->positions.x = x ? x->meaning : NULL;
    group->positions.y = x && y ? y->meaning : NULL;
    return x || !field_part(entry, "positions") ||
           FAIL_AT(reader->error, field_part(entry, "positions"),
                   "give `grid` or `random`, or else the values x and y");
}

void positions_write(Text *text, const Group *group) {
    const Positions *positions = &group->positions;
    if (positions->wraps && !positions->grid[0] && !positions->random)
        return;
    fields_write_map(text, ", positions: ", position_fields, positions, "");
    if (positions->grid[0])
        text_add(text, positions->grid[1] ? ", grid: [%u, %u]" : ", grid: [%u]", positions->grid[0],
                 positions->grid[1]);
    text_add(text, "}");
}

const char *positions_why_no_distance(Reader *reader, const Node *node, Group *const *groups) {
    Pool *pool = reader->pool;
    for (int end = 0; end < 2; end++)
        if (!groups[end]->positions.x)
            return pool_format(pool, "'%s' has no positions; give it some, as in positions: {random: 2}",
                               groups[end]->name);
    if (!groups[0]->positions.y != !groups[1]->positions.y)
        return pool_format(pool, "one of '%s' and '%s' lies on a line, and the other on a sheet",
                           groups[0]->name, groups[1]->name);
    for (int k = 0; k < 4; k++) {
        Group *group = groups[k / 2];
        const Expr *position = k % 2 ? group->positions.y : group->positions.x;
        if (position && !group->positions.grid[0] && !group->positions.random)
            value_require(reader, group, position, (Range){0, 1},
                          pool_format(pool, "%s: the position %s", tree_place(pool, node), axes[k % 2]),
                          "expected one from 0 to 1");
    }
    return NULL;
}
