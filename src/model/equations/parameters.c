/* Reads the parameters, and then goes through the document to work out its expressions, so that the sections
 * meet plain numbers. */
#include "model/equations/parameters.h"

#include "model/file/entries.h"
#include "reader/spelling.h"

#include <string.h>

enum { MAX_PARAMETERS = 1024 };

static bool define_parameter(Names *names, Symbol *symbol) {
    Reader *reader = names->context;
    const Node *node = symbol->source;
    const Expr *expr = expression_read(reader, node, names);
    if (!expr)
        return false;
    Expr *number = expr_number(reader->pool, expr_value(expr, NULL));
    number->dimensions = expr->dimensions;
    symbol->meaning = number;
    return !quantity_parse(word_exact(number->number).text, UNIT_NONE, &(double){0}) ||
           FAIL_AT(reader->error, node, "this comes to %g; expected 0, or a magnitude from 1e-30 to 1e30",
                   number->number);
}

static bool add_parameter(Reader *reader, const Node *node, const char *name) {
    names_add(&reader->model->parameters, name, NULL)->source = node;
    return expression_check_name(reader, node, name);
}

static bool has_key(const Node *node, const char *keys) {
    for (const char *key = keys; node->key && *key; key += strcspn(key, " "), key += *key == ' ') {
        Word word;
        *(char *)mempcpy(word.text, key, strcspn(key, " ")) = 0;
        if (spelled_alike(node->key, word.text))
            return true;
    }
    return false;
}

/* Whether the keys of this mapping are the user's own names. */
static bool holds_names(const Node *map) {
    return map && map->kind == NODE_MAP &&
           has_key(map, "populations inputs subsets currents drives projections values parameters variables "
                        "constants traces cells weights") &&
           !holds_names(map->parent) && !(has_key(map, "traces") && has_key(map->parent, "record"));
}

/* Whether it is a key of a projection's short_term, or of one of the traces there. */
static bool is_of_short_term(const Node *node) {
    const Node *parent = node->parent,
               *map = parent->parent && has_key(parent->parent, "traces") && holds_names(parent->parent)
                          ? parent->parent->parent
                          : parent;
    return has_key(map, "short_term") && !holds_names(map->parent);
}

/* Whether it is a name, a path, or an expression that its section reads itself. */
static bool holds_no_number(const Node *node) {
    if (holds_names(node->parent))
        return node->kind == NODE_SCALAR && has_key(node->parent, "values parameters variables");
    const Node *rule = has_key(node, "drift") ? field_node(node->parent, "rule")
                                              : NULL; /* other rules' drifts are numbers */
    return has_key(
               node,
               "from to of all_of volume_transmitter do onto model shape rule kind file path "
               "population column spikes "
               "patterns unit start_from sweep changes on_pre on_post equations after_step spike reset") ||
           (node->kind != NODE_MAP && has_key(node, "projections variables")) || has_key(node, "where") ||
           (has_key(node, "jump scale") && is_of_short_term(node)) ||
           (rule && spelled_as_any(rule->text, "formula"));
}

static bool may_differ_between_cells(const Node *node) {
    const Node *parent = node->parent;
    if (!node->key || holds_names(parent))
        return false;
    return has_key(node, "amplitude rate")
               ? parent->parent && holds_names(parent->parent)
               : has_key(parent, "neuron threshold adaptation") || is_of_short_term(node);
}

/* Whether it is an expression in the two cells of a synapse. */
static bool is_by_pair(const Model *model, const Node *node) {
    const Node *section = node->parent->parent;
    if (!has_key(node, "p j weight delay") || !section || !has_key(section, "projections") ||
        !holds_names(section))
        return false;
    const char *at = node->text;
    for (size_t length; (length = name_next(&at)); at += length)
        if (strncmp(at, "pre.", 4) == 0 || strncmp(at, "post.", 5) == 0 ||
            (length == 1 && *at == 'd' && !names_find(&model->parameters, "d")))
            return true;
    return false;
}

typedef struct {
    Reader *reader;
    Names local;   /* of all groups' values and all neurons' parameters, and the built-in ones */
    Pool *scratch; /* NULL while it is only asked whether there is anything to work out */
    bool has_positions;
} Pass;

static const char *const built_ins[] = {"i", "n", "t", "x", "y"};

static void list_local_names(Pass *pass, const Node *map, Pool *pool, size_t *room) {
    EACH_CHILD (child, map) {
        if (child->kind == NODE_MAP && !has_key(child, "projections sweep record changes"))
            list_local_names(pass, child, pool, room);
        pass->has_positions |= has_key(child, "positions") && !holds_names(map);
        if (!has_key(map, "values parameters") || !map->parent->parent || !holds_names(map) ||
            names_find(&pass->local, child->key))
            continue;
        if (pass->local.count + LENGTH(built_ins) >= *room) {
            Symbol *symbols = NEW(pool, Symbol, *room *= 2);
            pass->local.symbols = memcpy(symbols, pass->local.symbols, pass->local.count * sizeof *symbols);
        }
        names_add(&pass->local, child->key, NULL);
    }
}

/* A quick test, so that the plain numbers and names of a large model are not parsed twice. */
static bool may_be_expression(const Model *model, const char *text) {
    if (names_are_mentioned(&model->parameters, text))
        return true;
    if (!strpbrk(text + (*text == '-'), "*/+-^("))
        return model->parameters.count && name_length(text + (*text == '-'));
    for (Dimension dimension = UNIT_NONE; dimension <= UNIT_CAPACITANCE; dimension++)
        if (!quantity_parse(text, dimension, &(double){0}))
            return false;
    return true;
}

/* The key may take a word, so a mistake is reported only if it turns out to want a number. */
static void note_mistake(const Pass *pass, Node *node, Mistake mistake) {
    if (!pass->reader->model->parameters.count && !strpbrk(node->text, "*+^("))
        return;
    node->mistake = pool_format(pass->scratch, "%s: %s",
                                expression_place(pass->scratch, node, mistake.offset), mistake.message);
    node->is_expression = may_differ_between_cells(node) && !tree_is_off(node) &&
                          !quantity_infinity(node->text) && strncmp(mistake.message, "unknown name", 12) == 0;
}

static void work_out(const Pass *pass, Node *node) {
    Mistake mistake = {0};
    const Expr *expr = expr_parse(pass->scratch, node->text, &pass->reader->model->parameters, &mistake);
    if (!expr) {
        note_mistake(pass, node, mistake);
        return;
    }
    const Word unit = dimensions_unit(expr->dimensions);
    const bool has_unit =
        *unit.text && (!expr->dimensions.is_loose || dimensions_find(expr->dimensions, &(Dimension){0}));
    node->text = pool_format(pass->scratch, "%.15g%s%s", expr_value(expr, NULL), has_unit ? " " : "",
                             has_unit ? unit.text : "");
    node->column = 0;
}

/* Returns whether there is anything to work out or to mark. */
static bool go_through(const Pass *pass, Node *node) {
    bool found = false;
    if (node->first && !(node->parent && holds_no_number(node)))
        for (Node *child = node->first; child; child = child->next)
            found |= go_through(pass, child);
    if (!node->text || !node->parent || strlen(node->text) > MAX_EXPRESSION_BYTES)
        return found;
    const bool is_local =
        (node->key && names_are_mentioned(&pass->local, node->text) && may_differ_between_cells(node)) ||
        is_by_pair(pass->reader->model, node);
    if (!(is_local || may_be_expression(pass->reader->model, node->text)) || holds_no_number(node))
        return false;
    if (pass->scratch && is_local)
        node->is_expression = true;
    else if (pass->scratch)
        work_out(pass, node);
    return true;
}

const Node *parameters_read(Reader *reader, const Node *root, Pool *scratch) {
    Model *model = reader->model;
    const Node *section = field_part(root, "parameters");
    Names *names = &model->parameters;
    *names = (Names){NEW(reader->pool, Symbol, section ? section->count : 0), .define = define_parameter,
                     .context = reader, .advice = "add it to `parameters`"};
    model->parameter_is_kept = NEW(reader->pool, bool, section ? section->count : 0);
    entries_read(reader, section, MAX_PARAMETERS, add_parameter);
    for (size_t i = 0; i < names->count && error_none(reader->error); i++)
        names_define(names, &names->symbols[i]);
    if (!error_none(reader->error))
        return NULL;
    size_t room = 16;
    Pass pass = {reader, {NEW(scratch, Symbol, room), .outer = names}};
    list_local_names(&pass, root, scratch, &room);
    for (size_t k = 0; k < LENGTH(built_ins) - (pass.has_positions ? 0 : 2); k++)
        if (k >= 3 && !names_find(&pass.local, built_ins[k])) /* a position hides a parameter */
            names_add(&pass.local, built_ins[k], NULL);
        else
            names_add_built_in(&pass.local, built_ins[k], NULL);
    if (!go_through(&pass, (Node *)root))
        return root;
    Node *copy = tree_copy(scratch, root);
    pass.scratch = scratch;
    go_through(&pass, copy);
    return copy;
}

void parameters_keep(Model *model, const char *text) {
    for (size_t i = 0; i < model->parameters.count; i++)
        model->parameter_is_kept[i] |= names_are_mentioned(&(Names){&model->parameters.symbols[i], 1}, text);
}

void parameters_warn_if_idle(Model *model) {
    for (size_t i = 0; i < model->parameters.count; i++)
        if (!model->parameters.symbols[i].is_used)
            warnings_add(&model->warnings, "parameters.%s has no effect, as no expression uses it",
                         model->parameters.symbols[i].name);
}

/* Weights that were learned take the place of their expression. */
static bool is_in_weights(const Model *model, Symbol *parameter) {
    for (const ProjectionSpec *spec = model->projections; spec < model->projections + model->projection_count;
         spec++)
        if (spec->j.kind == DISTRIBUTION_EXPRESSION &&
            names_are_mentioned(&(Names){parameter, 1}, spec->j_expression->text))
            return true;
    return false;
}

/* A loose number is written as a product, so that it stays one. */
void parameters_write(Text *text, const Model *model) {
    size_t count = 0;
    for (size_t i = 0; i < model->parameters.count; i++) {
        if (!model->parameter_is_kept[i] && !is_in_weights(model, &model->parameters.symbols[i]))
            continue;
        const Expr *number = model->parameters.symbols[i].meaning;
        const Word unit = dimensions_unit(number->dimensions);
        text_add(text, count++ ? ", " : "parameters: {");
        field_write_name(text, model->parameters.symbols[i].name);
        text_add(text, ": %s%s%s", word_exact(number->number).text,
                 !*unit.text                   ? ""
                 : number->dimensions.is_loose ? " * 1 "
                                               : " ",
                 unit.text);
    }
    text_add(text, "%s", count ? "}\n" : "");
}
