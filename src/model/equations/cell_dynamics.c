/* Gives every name its meaning when it is first used, and then reads the derivatives and the statements. */
#include "model/equations/cell_dynamics.h"

#include "model/equations/equation_lines.h"
#include "model/equations/value_keys.h"

#include <string.h>

enum { MAX_TEXT_BYTES = 16000 };

typedef struct {
    Reader *reader;
    Group *group;
    CellEquations *cell;
    Names names; /* the variables come first, in their order */
    const Node *node, *equations;
    EquationLines lines;
} Dynamics;

bool cell_expect_names(Reader *reader, const Node *node, size_t most) {
    if (!field_expect(reader, node, NODE_MAP, "a mapping from names to values, such as {a: 0.02}"))
        return false;
    if (node->count > most)
        return FAIL_AT(reader->error, node, "%zu entries are past the limit of %zu", node->count, most);
    EACH_CHILD (entry, node)
        if (!expression_check_name(reader, entry, entry->key))
            return false;
    return true;
}

#define FAIL_IN_LINE(dynamics, line, ...)                                                                    \
    expression_fail((dynamics)->reader, (dynamics)->equations,                                               \
                    (Mistake){pool_format((dynamics)->reader->pool, __VA_ARGS__), (line)->offset})

static bool uses_any(const Expr *expr, int first, int end) {
    while (first < end && !expr_uses(expr, first))
        first++;
    return first < end;
}

/* Has each cell checked for the parts that are worked out before the run. The branches of a `where` may be
 * meant for other cells. */
static void require_finite(Dynamics *dynamics, const Expr *expr, const char *place) {
    Pool *pool = dynamics->reader->pool;
    if (expr->is_named || expr->operation <= OP_UNKNOWN)
        return;
    if (expr->varies <= WITH_CELL) {
        if (expr->varies || !(fabs(expr_value(expr, NULL)) <= 1e30))
            value_require(dynamics->reader, dynamics->group, expr, (Range){-1e30, 1e30}, place,
                          "expected a magnitude of at most 1e30");
        return;
    }
    for (int k = 0; k < (expr->operation == OP_WHERE ? 1 : operations[expr->operation].arguments); k++) {
        const Expr *argument = expr->arguments[k];
        require_finite(dynamics,
                       expr->operation == OP_DIVIDE && k == 1 && argument->varies == WITH_CELL
                           ? expr_binary(pool, expr_number(pool, 1), OP_DIVIDE, argument)
                           : argument,
                       place);
    }
}

static void require_finite_parts(Dynamics *dynamics, const Expr *expr, const Node *node, size_t offset) {
    require_finite(dynamics, expr,
                   pool_format(dynamics->reader->pool, "%s, in a part that does not change with time",
                               expression_place(dynamics->reader->pool, node, offset)));
}

/* NULL on failure. */
static const Expr *parse_line(Dynamics *dynamics, const EquationLine *line, Dimensions dimensions,
                              const char *what) {
    Pool *pool = dynamics->reader->pool;
    Mistake mistake = {0};
    const Expr *expr =
        expr_parse_part(pool, dynamics->lines.text, line->first, line->end, &dynamics->names, &mistake);
    if (!expr || !expr_expect(pool, expr, dimensions, what, line->first - 1, &mistake)) {
        expression_fail(dynamics->reader, dynamics->equations, mistake);
        return NULL;
    }
    require_finite_parts(dynamics, expr, dynamics->equations, line->offset);
    return expr;
}

static const EquationLine *find_line(const Dynamics *dynamics, const char *name) {
    for (size_t i = 0; i < dynamics->lines.count; i++)
        if (strcmp(dynamics->lines.items[i].name, name) == 0)
            return &dynamics->lines.items[i];
    return NULL;
}

/* Within it, another variable stands for its own initial value. NULL on failure. */
static const Expr *read_initial(Dynamics *dynamics, const Node *node, ValueKey key) {
    Reader *reader = dynamics->reader;
    if (!node)
        return expr_number(reader->pool, 0);
    if (node->kind != NODE_SCALAR)
        return value_read(reader, dynamics->group, NULL, node, key);
    const Expr *expr = expression_read(reader, node, &dynamics->names),
               *initials[FIRST_VALUE] = {[UNKNOWN_TIME] = expr_number(reader->pool, 0)};
    if (!expr ||
        (uses_any(expr, UNKNOWN_INFLOW, FIRST_VARIABLE) &&
         !FAIL_AT(reader->error, node,
                  "an initial value cannot depend on I or xi; for a random one, give a distribution")))
        return NULL;
    for (int k = 0; k < dynamics->cell->variable_count; k++)
        initials[FIRST_VARIABLE + k] = dynamics->cell->variables[k].initial;
    Expr *initial =
        pool_copy(reader->pool, expr_replaced(reader->pool, expr, initials, FIRST_VALUE), 1, sizeof *expr);
    initial->dimensions = expr->dimensions;
    return value_of_expression(reader, dynamics->group, node, initial, key);
}

static bool define_variable(Dynamics *dynamics, Symbol *symbol) {
    static const Field potential = {.dimension = UNIT_VOLTAGE, .most = MAX_MAGNITUDE};
    const int k = (int)(symbol - dynamics->names.symbols);
    CellVariable *variable = &dynamics->cell->variables[k];
    const Expr *initial = read_initial(
        dynamics, symbol->source,
        (ValueKey){"variables", symbol->name, k == VARIABLE_V ? &potential : NULL, .is_initial = true});
    if (!initial)
        return false;
    const EquationLine *line = find_line(dynamics, symbol->name);
    const bool has_unit = line && line->has_unit;
    const Dimensions own = k == VARIABLE_V && !(has_unit && line->dimensions.is_loose)
                               ? dimensions_of(UNIT_VOLTAGE)
                               : initial->dimensions;
    if (has_unit && !dimensions_fit(own, line->dimensions))
        return FAIL_IN_LINE(
            dynamics, line,
            "the dimensions differ: the unit after the colon does not fit '%s', which is in %s", symbol->name,
            dimensions_stored_unit(own).text);
    variable->initial = initial;
    variable->dimensions = has_unit ? dimensions_joined(own, line->dimensions) : own;
    symbol->meaning =
        expr_unknown(dynamics->reader->pool, FIRST_VARIABLE + k, WITH_STATE, variable->dimensions);
    return true;
}

static bool define(Names *names, Symbol *symbol) {
    Dynamics *dynamics = names->context;
    if (symbol - names->symbols < dynamics->cell->variable_count)
        return define_variable(dynamics, symbol);
    const EquationLine *line = symbol->source;
    const Expr *expr = parse_line(dynamics, line, line->dimensions, "the unit after the colon");
    Expr *named = expr ? pool_copy(dynamics->reader->pool, expr, 1, sizeof *expr) : NULL;
    if (named)
        named->is_named = expr->varies & WITH_STATE;
    symbol->meaning = named;
    return named;
}

static bool name_variables(Dynamics *dynamics) {
    Reader *reader = dynamics->reader;
    const Node *variables = field_part(dynamics->node, "variables"), *v = tree_find(variables, "v");
    if (variables && !cell_expect_names(reader, variables, MAX_CELL_VARIABLES - !v))
        return false;
    v = v && !tree_is_null(v) ? v : NULL;
    if (!v && !find_line(dynamics, "v"))
        return FAIL_AT(reader->error, variables ? variables : dynamics->equations,
                       "there is no variable v; the membrane potential must have that name, so rename it");
    if (!v)
        warnings_add(reader->warnings,
                     "the cells of '%s' start at v = 0 mV; give another value under `variables`",
                     dynamics->group->name);
    names_add(&dynamics->names, "v", NULL)->source = v;
    for (const Node *entry = variables ? variables->first : NULL; entry; entry = entry->next) {
        if (strcmp(entry->key, "currents") == 0 || strcmp(entry->key, "node_ids") == 0 ||
            names_find(dynamics->names.outer, entry->key))
            return FAIL_AT(reader->error, entry, "%s has this name already; choose another",
                           names_find(dynamics->names.outer, entry->key) ? "a parameter"
                                                                         : "a part of the result");
        if (entry != v && !tree_is_null(entry))
            names_add(&dynamics->names, pool_format(reader->pool, "%s", entry->key), NULL)->source = entry;
    }
    for (size_t k = 0; k < dynamics->names.count; k++)
        dynamics->cell->variables[dynamics->cell->variable_count++].name = dynamics->names.symbols[k].name;
    return true;
}

static bool name_definitions(Dynamics *dynamics) {
    Names *names = &dynamics->names;
    for (const EquationLine *line = dynamics->lines.items;
         line < dynamics->lines.items + dynamics->lines.count; line++) {
        if (find_line(dynamics, line->name) != line)
            return FAIL_IN_LINE(dynamics, line, "'%s' has a line already; keep one", line->name);
        if (line->kind != LINE_DEFINITION)
            continue;
        if (names_find(names, line->name) || names_find(names->outer, line->name))
            return FAIL_IN_LINE(dynamics, line,
                                "'%s' is %s, and so cannot name an expression; choose another name, or set a "
                                "variable in `after_step`",
                                line->name, names_find(names, line->name) ? "a variable" : "a parameter");
        names_add(names, line->name, NULL)->source = line;
    }
    return true;
}

/* A white noise is a normal number over the root of dt in each step. */
static bool name_noises(Dynamics *dynamics) {
    Pool *pool = dynamics->reader->pool;
    CellEquations *cell = dynamics->cell;
    const char *at = dynamics->lines.text;
    for (size_t length; (length = name_next(&at)); at += length) {
        if (strncmp(at, "xi", 2) != 0 || (length > 2 && at[2] != '_'))
            continue;
        const size_t count = dynamics->names.count;
        const char *name = pool_format(pool, "%.*s", (int)length, at);
        names_add_built_in(
            &dynamics->names, name,
            expr_scaled(pool, 1 / sqrt(dynamics->reader->model->dt),
                        expr_unknown(pool, FIRST_NOISE + cell->noise_count, WITH_STATE, BARE)));
        if (dynamics->names.count > count && cell->noise_count == MAX_NOISES)
            return expression_fail(
                dynamics->reader, dynamics->equations,
                (Mistake){pool_format(pool, "this is past the limit of %d noises", MAX_NOISES),
                          (size_t)(at - dynamics->lines.text)});
        if (dynamics->names.count > count)
            cell->noise_names[cell->noise_count++] = name;
    }
    return true;
}

static void name_built_ins(Dynamics *dynamics) {
    Pool *pool = dynamics->reader->pool;
    const Neuron *neuron = &dynamics->group->neuron;
    Expr *dt = expr_number(pool, dynamics->reader->model->dt);
    dt->dimensions = dimensions_of(UNIT_TIME);
    Expr *current = expr_binary(pool, expr_unknown(pool, UNKNOWN_INFLOW, WITH_STATE, BARE), OP_DIVIDE, dt);
    if (neuron->capacitance > 0)
        current = expr_binary(pool, current, OP_MULTIPLY,
                              neuron_expression(pool, neuron, offsetof(Neuron, capacitance)));
    current->dimensions = dimensions_of(neuron->capacitance > 0 ? UNIT_AMPERES : UNIT_CURRENT);
    names_add_built_in(&dynamics->names, "I", current);
    names_add_built_in(&dynamics->names, "t", expr_unknown(pool, UNKNOWN_TIME, WITH_TIME, dt->dimensions));
    names_add_built_in(&dynamics->names, "dt", dt);
}

static bool read_line(Dynamics *dynamics, const EquationLine *line) {
    Symbol *symbol = names_find(&dynamics->names, line->name);
    if (line->kind == LINE_DEFINITION)
        return names_define(&dynamics->names, symbol);
    if (line->kind == LINE_DECLARATION)
        return names_include(&dynamics->names, line->name) ||
               FAIL_IN_LINE(dynamics, line,
                            "'%s' has no value; give it one under `parameters`, or under "
                            "`variables` if it changes",
                            line->name);
    if (!symbol || symbol - dynamics->names.symbols >= dynamics->cell->variable_count)
        return FAIL_IN_LINE(dynamics, line,
                            "'%s' has a derivative, but is no variable; give its initial value under "
                            "`variables`, as in {%s: 0}",
                            line->name, line->name);
    CellVariable *variable = &dynamics->cell->variables[symbol - dynamics->names.symbols];
    variable->derivative =
        parse_line(dynamics, line, dimensions_product(variable->dimensions, dimensions_of(UNIT_TIME), -1),
                   pool_format(dynamics->reader->pool, "d%s/dt", line->name));
    variable->is_held = line->stops;
    return variable->derivative;
}

/* What follows the derivatives belongs to the end of the step. NULL on failure. */
static const Expr *at_end_of_step(Dynamics *dynamics, const Expr *expr, const Node *node, size_t offset) {
    Pool *pool = dynamics->reader->pool;
    if (uses_any(expr, FIRST_NOISE, FIRST_VARIABLE)) {
        expression_fail(
            dynamics->reader, node,
            (Mistake){"white noise has no value at one time, so xi belongs in a derivative", offset});
        return NULL;
    }
    require_finite_parts(dynamics, expr, node, offset);
    dynamics->cell->uses_current |= expr_uses(expr, UNKNOWN_INFLOW);
    return expr_replaced(
        pool, expr, (const Expr *[]){[UNKNOWN_TIME] = expr_unknown(pool, UNKNOWN_END_TIME, WITH_TIME, BARE)},
        UNKNOWN_TIME + 1);
}

static bool read_statements(Dynamics *dynamics, const char *key, Statements *statements) {
    Reader *reader = dynamics->reader;
    const Node *node = field_part(dynamics->node, key);
    Mistake mistake = {0};
    if (!node || !expression_expect_text(reader, node, MAX_TEXT_BYTES))
        return !node;
    if (!statements_parse(reader->pool, node->text, &dynamics->names, FIRST_VARIABLE, FIRST_VALUE, statements,
                          &mistake))
        return expression_fail(reader, node, mistake);
    for (Statement *statement = statements->items; statement < statements->items + statements->count;
         statement++)
        if (!(statement->value = at_end_of_step(dynamics, statement->value, node, statement->offset)))
            return false;
    return true;
}

static bool read_spike(Dynamics *dynamics) {
    Reader *reader = dynamics->reader;
    const Node *node = field_part(dynamics->node, "spike"), *reset = field_part(dynamics->node, "reset");
    if (!node)
        return !reset ||
               FAIL_AT(reader->error, reset,
                       "this never runs, as the cell has no `spike`; add one, as in spike: v > -50 mV");
    const Expr *spike = expression_read(reader, node, &dynamics->names);
    if (spike && (!(spike->varies & (WITH_STATE | WITH_TIME)) ||
                  (spike->operation == OP_UNKNOWN && spike->unknown == FIRST_VARIABLE + VARIABLE_V)))
        return FAIL_AT(reader->error, node,
                       "expected a condition that depends on a variable, such as v > -50 mV");
    dynamics->cell->spike = spike ? at_end_of_step(dynamics, spike, node, 0) : NULL;
    return dynamics->cell->spike;
}

/* v stands still unless its line says otherwise. Brian2's line with a unit does say so, for a cell that is
 * not reset. */
static void choose_hold(Dynamics *dynamics) {
    const EquationLine *line = find_line(dynamics, "v");
    CellEquations *cell = dynamics->cell;
    bool is_reset = false;
    for (size_t i = 0; i < cell->reset.count; i++)
        is_reset |= cell->reset.items[i].unknown == FIRST_VARIABLE + VARIABLE_V;
    const bool is_marked = line && (line->stops || line->runs_on), has_unit = line && line->has_unit;
    cell->variables[VARIABLE_V].is_held = is_marked ? line->stops : is_reset || !has_unit;
    if (dynamics->group->neuron.refractory > 0 && !is_marked && is_reset == has_unit)
        warnings_add(dynamics->reader->warnings,
                     "v stands still while a cell of '%s' is refractory, %s; end its equation with (unless "
                     "refractory) if that is meant, or else with (even if refractory)",
                     dynamics->group->name,
                     is_reset ? "though in Brian2 it would run on" : "though no `reset` sets it");
}

CellEquations *cell_dynamics_read(Reader *reader, const Node *node, Names *parameters, Group *population) {
    enum { BUILT_INS = 3 + MAX_NOISES + 1 };
    CellEquations *cell = NEW(reader->pool, CellEquations, 1);
    Dynamics dynamics = {reader, population, cell, .node = node, .equations = field_node(node, "equations")};
    Mistake mistake = {0};
    if (!expression_expect_text(reader, dynamics.equations, MAX_TEXT_BYTES) ||
        !(equation_lines_parse(reader->pool, dynamics.equations->text, &dynamics.lines, &mistake) ||
          expression_fail(reader, dynamics.equations, mistake)))
        return NULL;
    dynamics.names = (Names){NEW(reader->pool, Symbol, MAX_CELL_VARIABLES + dynamics.lines.count + BUILT_INS),
                             .outer = parameters, .define = define, .context = &dynamics,
                             .advice = "add it to the neuron's `parameters` or `variables`"};
    bool is_read = name_variables(&dynamics) && name_definitions(&dynamics) && name_noises(&dynamics);
    name_built_ins(&dynamics);
    for (int k = 0; is_read && k < cell->variable_count; k++)
        is_read = names_define(&dynamics.names, &dynamics.names.symbols[k]);
    for (size_t i = 0; is_read && i < dynamics.lines.count; i++)
        is_read = read_line(&dynamics, &dynamics.lines.items[i]);
    if (!is_read || !read_statements(&dynamics, "after_step", &cell->after_step) || !read_spike(&dynamics) ||
        !read_statements(&dynamics, "reset", &cell->reset))
        return NULL;
    for (int k = 0; k < cell->variable_count; k++)
        cell->uses_current |=
            cell->variables[k].derivative && expr_uses(cell->variables[k].derivative, UNKNOWN_INFLOW);
    choose_hold(&dynamics);
    return cell;
}
