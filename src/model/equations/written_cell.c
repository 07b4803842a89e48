/* Reads a written cell's parameters and its keys of time, and spells out the named cell. */
#include "model/equations/written_cell.h"

#include "model/cell_values.h"
#include "model/equations/cell_dynamics.h"
#include "model/equations/value_keys.h"
#include "model/file/sections.h"
#include "reader/yaml.h"

#include <string.h>

#define SHARED_FIELDS                                                                                        \
    OTHER("model", 0), QUANTITY(Neuron, capacitance, UNIT_CAPACITANCE, POSITIVE, .most = MAX_MAGNITUDE),     \
        QUANTITY(Neuron, refractory, UNIT_TIME, NOT_NEGATIVE | ON_GRID)

enum { CAPACITANCE = 1, REFRACTORY };

const Field equations_fields[] = {
    SHARED_FIELDS,          OTHER("parameters", 0), OTHER("variables", 0), OTHER("equations", REQUIRED),
    OTHER("after_step", 0), OTHER("spike", 0),      OTHER("reset", 0),     END_OF_FIELDS};
const Field izhikevich_fields[] = {SHARED_FIELDS, OTHER("a", 0), OTHER("b", 0),
                                   OTHER("c", 0), OTHER("d", 0), DISTRIBUTION("v_init", 0),
                                   END_OF_FIELDS};

/* Izhikevich (2003), whose regular spiking cell gives the defaults. */
#define IZHIKEVICH                                                                                           \
    "{parameters: {a: 0.02, b: 0.2, c: -65, d: 8}, variables: {v: -65, u: b * v}, spike: v >= 30, reset: v " \
    "= c; u += d, "                                                                                          \
    "equations: dv/dt = 0.04 * v^2 + 5 * v + 140 - u + I%s; du/dt = a * (b * v - u)}"

static void replace_entry(Node *entry, const Node *given) {
    if (!given)
        return;
    const Node old = *entry;
    *entry = *given;
    entry->key = old.key;
    entry->next = old.next;
}

static Node *spell_out_izhikevich(Reader *reader, const Node *given) {
    const char *text =
        pool_format(reader->pool, IZHIKEVICH, field_node(given, "capacitance") ? " / capacitance" : "");
    Node *node =
        tree_parse(reader->pool, text, strlen(text), "the equations of model: izhikevich", reader->error);
    for (Node *parameter = tree_find(node, "parameters")->first; parameter; parameter = parameter->next)
        replace_entry(parameter, field_node(given, parameter->key));
    replace_entry(tree_find(node, "variables")->first, field_part(given, "v_init"));
    for (int k = CAPACITANCE; k <= REFRACTORY; k++)
        if (field_node(given, equations_fields[k].key))
            tree_borrow(reader->pool, node, field_node(given, equations_fields[k].key));
    return node;
}

typedef struct {
    Reader *reader;
    Group *group;
} Owner;

/* For the capacitance and the refractory time. */
static const Expr *read_number(const Owner *owner, Names *names, const Node *node, const Field *field) {
    Neuron *neuron = &owner->group->neuron;
    const double dt = owner->reader->model->dt;
    Field limited = *field;
    limited.most = field->flags & ON_GRID ? MAX_REFRACTORY_STEPS * dt : field->most;
    const Expr *value =
        value_read(owner->reader, owner->group, names, node, (ValueKey){"neuron", field->key, &limited});
    if (!value)
        return NULL;
    const double typical = cell_expression_typical(owner->group, value, 0);
    *(double *)((char *)neuron + field->offset) = value->varies ? fmax(typical, dt) : typical;
    if (value->varies)
        neuron->own[neuron->own_count++] = (OwnNumber){field->offset, value};
    Expr *typed = pool_copy(owner->reader->pool, value, 1, sizeof *value);
    typed->dimensions = dimensions_of(field->dimension);
    return typed;
}

static bool define_parameter(Names *names, Symbol *symbol) {
    const Owner *owner = names->context;
    const Node *node = symbol->source;
    symbol->meaning =
        symbol->name == equations_fields[CAPACITANCE].key
            ? read_number(owner, names, node, &equations_fields[CAPACITANCE])
            : value_read(owner->reader, owner->group, names, node, (ValueKey){"neuron", symbol->name});
    return symbol->meaning;
}

static bool name_parameters(Reader *reader, const Node *node, Names *names) {
    const Node *parameters = field_part(node, "parameters"), *capacitance = field_node(node, "capacitance");
    if (parameters && !cell_expect_names(reader, parameters, MAX_NAMED_VALUES))
        return false;
    for (const Node *entry = parameters ? parameters->first : NULL; entry; entry = entry->next)
        if (!tree_is_null(entry))
            names_add(names, pool_format(reader->pool, "%s", entry->key), NULL)->source = entry;
    if (names_find(names, "capacitance"))
        return FAIL_AT(reader->error, tree_find(parameters, "capacitance"),
                       "this is a key of the neuron; move it there, beside `parameters`");
    if (capacitance)
        names_add(names, equations_fields[CAPACITANCE].key, NULL)->source = capacitance;
    return true;
}

bool written_cell_read(Reader *reader, Node *given, bool is_izhikevich, Group *population) {
    const Node *node = is_izhikevich ? spell_out_izhikevich(reader, given) : given,
               *refractory = field_node(node, "refractory");
    if (!field_node(node, "equations"))
        return field_fail_for_missing(reader, given, "equations");
    Owner owner = {reader, population};
    Symbol symbols[MAX_NAMED_VALUES + 1];
    Names names = {symbols, .outer = population->names, .define = define_parameter, .context = &owner,
                   .advice = "only other parameters and the group's `values` can stand here"};
    if (!name_parameters(reader, node, &names))
        return false;
    for (size_t i = 0; i < names.count; i++)
        if (!names_define(&names, &symbols[i]))
            return false;
    if (refractory && !read_number(&owner, &names, refractory, &equations_fields[REFRACTORY]))
        return false;
    CellEquations *cell = cell_dynamics_read(reader, node, &names, population);
    if (!cell)
        return false;
    for (size_t i = 0; i < names.count; i++)
        if (!symbols[i].is_used && symbols[i].name != equations_fields[CAPACITANCE].key)
            warnings_add(reader->warnings, "the parameter '%s' of '%s' has no effect, as no equation uses it",
                         symbols[i].name, population->name);
    cell->kept = value_keep(reader, population, given);
    population->neuron.equations = cell;
    population->neuron.model = is_izhikevich ? NEURON_IZHIKEVICH : NEURON_EQUATIONS;
    return true;
}
