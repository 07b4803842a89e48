/* The weight and the `synapse` of a projection or a drive. */
#include "model/equations/value_keys.h"
#include "model/file/entries.h"
#include "model/file/sections.h"
#include "model/space/pair_keys.h"

#include <string.h>

static const Choices shape_kinds = {"shape",
                                    {[SHAPE_EXPONENTIAL] = "exponential",
                                     [SHAPE_ALPHA] = "alpha",
                                     [SHAPE_DOUBLE_EXPONENTIAL] = "double_exponential",
                                     [SHAPE_DELTA] = "delta"}};

const Field shape_fields[] = {CHOICE("shape", Shape, kind, &shape_kinds, 0),
                              QUANTITY(Shape, tau, UNIT_TIME, ABOVE_DT | IF_SET),
                              QUANTITY(Shape, tau_rise, UNIT_TIME, ABOVE_DT | IF_SET),
                              QUANTITY(Shape, scale, UNIT_NONE, 0, "1", MAX_MAGNITUDE),
                              OTHER("reversal", 0),
                              OTHER("onto", 0),
                              END_OF_FIELDS};

static const Field onto_fields[] = {OTHER("onto", REQUIRED),
                                    QUANTITY(Shape, scale, UNIT_NONE, 0, "1", MAX_MAGNITUDE), END_OF_FIELDS};

static Dimension dimension_of(WeightUnit unit) {
    return unit == WEIGHT_BARE ? UNIT_NONE
           : unit == WEIGHT_PA ? UNIT_AMPERES
           : unit == WEIGHT_NS ? UNIT_CONDUCTANCE
                               : UNIT_VOLTAGE;
}

/* The first value at or below `node` that has a unit, or NULL. */
static const Node *find_unit(const Node *node) {
    const Node *found =
        node->text && !tree_is_off(node) && !quantity_is_bare(node->text) && !quantity_infinity(node->text)
            ? node
            : NULL;
    EACH_CHILD (child, node)
        found = found ? found : find_unit(child);
    return found;
}

static bool is_weight(const Node *value, WeightUnit *unit) {
    for (*unit = WEIGHT_MV; value && *unit <= WEIGHT_NS; ++*unit)
        if (!quantity_parse(value->text, dimension_of(*unit), &(double){0}))
            return true;
    *unit = WEIGHT_MV;
    return false;
}

double synapse_bare_scale(const Reader *reader, const Node *entry) {
    const Node *weight = field_node(entry, "weight"), *found = weight ? find_unit(weight) : NULL;
    WeightUnit unit;
    return found && !reader->old_reading && is_weight(found, &unit)
               ? quantity_unit_scale(found->text, dimension_of(unit))
               : 1;
}

bool synapse_has_reversal(const Node *entry) {
    const Node *shapes = field_node(entry, "synapse");
    return shapes && field_node(shapes->kind == NODE_LIST ? shapes->first : shapes, "reversal");
}

static bool choose_unit(Reader *reader, const Node *weight, WeightUnit *unit) {
    const Node *found = find_unit(weight);
    if (is_weight(found, unit))
        return true;
    if (found && found->mistake)
        return FAIL(reader->error, STATUS_BAD_INPUT, "%s", found->mistake);
    if (!found)
        warnings_add(reader->warnings,
                     "the weight of '%s' has no unit, and is taken to be in mV; write mV, pA or nS",
                     weight->parent->key);
    return !found || FAIL_AT(reader->error, found, "expected a weight in mV, pA or nS, got '%.80s': %s",
                             found->text, quantity_parse(found->text, UNIT_VOLTAGE, &(double){0}));
}

static bool check_times(Reader *reader, const Node *node, const Group *source, Shape *shape) {
    const Node *rise = field_node(node, "tau_rise");
    if (rise && shape->kind != SHAPE_DOUBLE_EXPONENTIAL)
        return FAIL_AT(reader->error, rise,
                       "only shape: double_exponential has this; add that, or leave this out");
    if (shape->kind == SHAPE_DELTA)
        return shape->tau == 0 || FAIL_AT(reader->error, field_node(node, "tau"),
                                          "a delta synapse has no time constant; leave it out");
    shape->tau = shape->tau == 0 && source ? source->tau_syn : shape->tau;
    if (shape->tau == 0 && source)
        return FAIL_AT(reader->error, node,
                       "the time constant is missing; give synapse: {tau: 5 ms}, or give '%s' the required "
                       "key 'tau_syn'",
                       source->name);
    if (shape->tau == 0 || (!rise && shape->kind == SHAPE_DOUBLE_EXPONENTIAL))
        return field_fail_for_missing(reader, node, shape->tau == 0 ? "tau" : "tau_rise");
    return !rise || shape->tau_rise < shape->tau ||
           FAIL_AT(reader->error, rise,
                   "expected a time below tau (%g ms); for two equal ones, use shape: alpha", shape->tau);
}

static bool read_shape(Reader *reader, const Node *node, const Group *source, WeightUnit unit, Shape *shape) {
    if (!fields_read(reader, node, shape_fields, shape))
        return false;
    const Node *name = field_node(node, "shape"), *reversal = field_node(node, "reversal");
    if (shape->kind == SHAPE_DELTA && unit > WEIGHT_MV)
        return FAIL_AT(reader->error, name, "a delta synapse has no peak in %s; give its weight in mV",
                       weight_unit_name(unit));
    if (reversal && unit != WEIGHT_NS)
        return FAIL_AT(
            reader->error, reversal,
            "this makes a conductance, but the weight is in %s; give a `weight` in nS, or leave this out",
            weight_unit_name(unit));
    if (!reversal && unit == WEIGHT_NS)
        return FAIL_AT(reader->error, node,
                       "a weight in nS is a conductance, and needs its reversal potential, as in synapse: "
                       "{tau: 5 ms, reversal: 0}");
    return (!reversal ||
            field_read_quantity(reader, reversal, &(Field){.dimension = UNIT_VOLTAGE, .most = MAX_MAGNITUDE},
                                &shape->reversal)) &&
           check_times(reader, node, source, shape);
}

static bool read_onto(Reader *reader, const Node *node, const Group *target, Shape *shape) {
    const CellEquations *cell = target->neuron.equations;
    const Node *onto = field_node(node, "onto");
    if (!onto)
        return FAIL_AT(reader->error, node,
                       "either all parts of a synapse go `onto` variables, or none; give this part a "
                       "projection of its own");
    if (!cell)
        return FAIL_AT(reader->error, onto,
                       "only cells that are written as equations have variables to go onto, and '%s' has "
                       "none; give a `shape`",
                       target->name);
    const char *names[MAX_CELL_VARIABLES];
    for (int k = 0; k < cell->variable_count; k++)
        names[k] = cell->variables[k].name;
    shape->kind = SHAPE_ONTO;
    shape->variable =
        fields_read(reader, node, onto_fields, shape)
            ? field_choose_name(reader, onto, onto->text, "variable", names, (size_t)cell->variable_count)
            : -1;
    return shape->variable >= 0;
}

static WeightUnit unit_of(Dimension dimension) {
    return dimension == UNIT_VOLTAGE       ? WEIGHT_MV
           : dimension == UNIT_AMPERES     ? WEIGHT_PA
           : dimension == UNIT_CONDUCTANCE ? WEIGHT_NS
                                           : WEIGHT_BARE;
}

/* A weight without a unit has that of its variable. */
static bool read_weights_onto(Reader *reader, const Node *weight, Dimensions variable, WeightUnit *unit,
                              Distribution *weights) {
    const Dimensions given = weight ? value_dimensions(reader, weight) : BARE;
    Dimension dimension = UNIT_NONE;
    dimensions_find(given.is_loose && !variable.is_loose ? variable : given, &dimension);
    *unit = unit_of(dimension);
    if (!dimensions_fit(given, variable))
        return FAIL_AT(reader->error, weight,
                       "the dimensions differ: this is in %s, but its variable is in %s",
                       dimensions_unit(given).text, dimensions_stored_unit(variable).text);
    return !weight || distribution_read(reader, weight, given.is_loose ? UNIT_NONE : dimension, weights);
}

static bool read_weight_expression(Reader *reader, const Node *weight, ProjectionSpec *projection,
                                   const CellVariable *onto, WeightUnit *unit) {
    if (!(projection->j_expression = pair_expression_read(reader, weight, projection)))
        return false;
    const Dimensions given = projection->j_expression->value->dimensions;
    Dimension dimension = UNIT_NONE;
    dimensions_find(given, &dimension);
    if (onto && unit_of(dimension) == WEIGHT_BARE)
        dimensions_find(onto->dimensions, &dimension);
    if (*unit != WEIGHT_J && (*unit = unit_of(dimension)) == WEIGHT_BARE && !onto)
        return FAIL_AT(reader->error, weight,
                       "expected a weight in mV, pA or nS; multiply it by one, as in 0.1 mV * ...");
    return pair_expression_describe(reader, weight, projection, projection->j_expression,
                                    *unit == WEIGHT_BARE ? dimension : dimension_of(*unit), &projection->j);
}

/* `onto` is the variable that the weights go onto, or NULL. */
static bool read_weights(Reader *reader, const Node *entry, ProjectionSpec *projection,
                         const CellVariable *onto, WeightUnit *unit, Distribution *weights) {
    int choice = entry_choose_key(reader, entry, (const char *[]){"j", "weight"}, 2);
    const Node *weight = field_node(entry, choice ? "weight" : "j");
    *unit = choice ? WEIGHT_MV : WEIGHT_J;
    if (choice >= 0 && weight->is_expression && projection)
        return read_weight_expression(reader, weight, projection, onto, unit);
    if (choice == 1 && onto)
        return read_weights_onto(reader, weight, onto->dimensions, unit, weights);
    return choice >= 0 && (!choice || choose_unit(reader, weight, unit)) &&
           distribution_read(reader, weight, dimension_of(*unit), weights);
}

/* The file's weights take the place of the model's, which give them a unit if they have none. */
static bool take_weights(Reader *reader, const Node *entry, ProjectionSpec *projection,
                         const CellVariable *onto, WeightUnit *unit, Distribution *weights) {
    DataFile *file = projection->file;
    static const char *const names[] = {
        [WEIGHT_J] = "j", [WEIGHT_MV] = "mV", [WEIGHT_PA] = "pA", [WEIGHT_NS] = "nS", [WEIGHT_BARE] = "1"};
    bool given = field_node(entry, "j") || field_node(entry, "weight");
    *unit = synapse_has_reversal(entry) ? WEIGHT_NS : WEIGHT_MV;
    if (onto)
        read_weights_onto(reader, NULL, onto->dimensions, unit, weights);
    if (given && !read_weights(reader, entry, projection, onto, unit, weights))
        return false;
    if (given && weights->kind == DISTRIBUTION_LEARNED)
        return true;
    if (!file->unit && file->bare_scale != 1)
        warnings_add(
            reader->warnings,
            "the weights of '%s' are those in %s, which gives no unit, so they take that of the model's "
            "weight: a 1 is %g %s. Earlier versions of poise took it for 1 %s",
            entry->key, file->path, file->bare_scale, names[*unit], names[*unit]);
    else if (!file->unit && *unit != WEIGHT_BARE)
        warnings_add(reader->warnings,
                     "the weights of '%s' are those in %s, which gives no unit, so they are taken as %s",
                     entry->key, file->path, names[*unit]);
    else if (given && file->unit)
        warnings_add(reader->warnings,
                     "the weight that the model gives '%s' has no effect, as %s has its own", entry->key,
                     file->path);
    if (file->unit && !reader->old_reading)
        reader->weight_scale = file->unit_scale;
    if (file->unit)
        for (WeightUnit named = WEIGHT_J; named <= WEIGHT_BARE; named++)
            *unit = strcmp(file->unit, names[named]) == 0 ? named : *unit;
    file->unit = names[*unit];
    *weights = file->values;
    return true;
}

static bool check_variables(Reader *reader, const Node *weight, const Group *target, const Synapse *synapse) {
    for (int i = 0; i < synapse->shape_count && synapse->unit != WEIGHT_BARE; i++) {
        const CellVariable *variable = &target->neuron.equations->variables[synapse->shapes[i].variable];
        if (!dimensions_fit(variable->dimensions, dimensions_of(dimension_of(synapse->unit))))
            return FAIL_AT(reader->error, weight, "the dimensions differ: this is in %s, but '%s' is in %s",
                           weight_unit_name(synapse->unit), variable->name,
                           dimensions_stored_unit(variable->dimensions).text);
    }
    return true;
}

bool synapse_read(Reader *reader, const Node *entry, ProjectionSpec *projection, const Group *target,
                  Synapse *synapse, Distribution *weights) {
    const Group *source = projection ? &reader->model->groups[projection->from] : NULL;
    const Node *shapes = field_section(reader, entry, "synapse");
    bool from_file = projection && projection->file && projection->file->has_values;
    *synapse = (Synapse){.given = !tree_is_null(shapes)};
    reader->weight_scale = synapse_bare_scale(reader, entry);
    if (tree_item_count(shapes) < 1 || tree_item_count(shapes) > MAX_SHAPES)
        return FAIL_AT(reader->error, shapes, "expected 1 to %d shapes", MAX_SHAPES);
    bool is_onto = false;
    EACH_ITEM (node, shapes)
        is_onto |= field_node(node, "onto") != NULL;
    EACH_ITEM (node, shapes)
        if (is_onto && !read_onto(reader, node, target, &synapse->shapes[synapse->shape_count++]))
            return false;
    const CellVariable *onto =
        is_onto ? &target->neuron.equations->variables[synapse->shapes->variable] : NULL;
    if (from_file ? !take_weights(reader, entry, projection, onto, &synapse->unit, weights)
                  : !read_weights(reader, entry, projection, onto, &synapse->unit, weights))
        return false;
    const Node *weight = field_node(entry, from_file ? "file" : synapse->unit == WEIGHT_J ? "j" : "weight");
    reader->weight_dimension = dimension_of(synapse->unit);
    if (is_onto)
        return check_variables(reader, weight, target, synapse);
    if (synapse->unit == WEIGHT_BARE)
        return FAIL_AT(reader->error, weight, "these weights have no unit, and so must go `onto` a variable");
    if (synapse->unit > WEIGHT_MV && !neuron_expect_capacitance(reader, weight, target))
        return false;
    if (synapse->unit == WEIGHT_NS && weights->mean < 0)
        return FAIL_AT(
            reader->error, weight,
            "a conductance is not negative; it inhibits through its reversal potential, as in reversal: -80");
    EACH_ITEM (node, shapes)
        if (!read_shape(reader, node, source, synapse->unit, &synapse->shapes[synapse->shape_count++]))
            return false;
    return true;
}

void synapse_write(Text *text, const Model *model, const ProjectionSpec *projection, const Group *target,
                   const Synapse *synapse, const Distribution *weights) {
    const DataFile *file = projection ? projection->file : NULL;
    static const char *const units[] = {
        [WEIGHT_J] = "", [WEIGHT_MV] = " mV", [WEIGHT_PA] = " pA", [WEIGHT_NS] = " nS", [WEIGHT_BARE] = ""};
    if (!file || !file->has_values || weights->kind == DISTRIBUTION_LEARNED) {
        text_add(text, synapse->unit == WEIGHT_J ? ", j: " : ", weight: ");
        if (projection && weights->kind == DISTRIBUTION_EXPRESSION)
            pair_expression_write(text, model, projection->j_expression);
        else
            distribution_write(text, weights, units[synapse->unit]);
    }
    if (!synapse->given)
        return;
    bool is_sum = synapse->shape_count > 1;
    text_add(text, ", synapse: %s", is_sum ? "[" : "");
    for (int i = 0; i < synapse->shape_count; i++) {
        const Shape *shape = &synapse->shapes[i];
        fields_write_map(text, i ? ", " : "", shape->kind == SHAPE_ONTO ? onto_fields : shape_fields, shape,
                         "");
        if (shape->kind == SHAPE_ONTO) {
            text_add(text, ", onto: ");
            field_write_name(text, neuron_variable_name(&target->neuron, shape->variable));
        }
        if (synapse_conducts(synapse))
            text_add(text, ", reversal: %s", word_exact(shape->reversal).text);
        text_add(text, "}");
    }
    text_add(text, "%s", is_sum ? "]" : "");
}
