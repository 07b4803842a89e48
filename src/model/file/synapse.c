/* The weight and the `synapse` of a projection or a drive. */
#include "model/file/entries.h"
#include "model/file/sections.h"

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
                              END_OF_FIELDS};

static Dimension dimension_of(WeightUnit unit) {
    return unit == WEIGHT_PA ? UNIT_AMPERES : unit == WEIGHT_NS ? UNIT_CONDUCTANCE : UNIT_VOLTAGE;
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

static bool read_weights(Reader *reader, const Node *entry, WeightUnit *unit, Distribution *weights) {
    int choice = entry_choose_key(reader, entry, (const char *[]){"j", "weight"}, 2);
    const Node *weight = field_node(entry, choice ? "weight" : "j");
    *unit = WEIGHT_J;
    return choice >= 0 && (!choice || choose_unit(reader, weight, unit)) &&
           distribution_read(reader, weight, dimension_of(*unit), weights);
}

/* The file's weights take the place of the model's, which give them a unit if they have none. */
static bool take_weights(Reader *reader, const Node *entry, DataFile *file, WeightUnit *unit,
                         Distribution *weights) {
    static const char *const names[] = {
        [WEIGHT_J] = "j", [WEIGHT_MV] = "mV", [WEIGHT_PA] = "pA", [WEIGHT_NS] = "nS"};
    bool given = field_node(entry, "j") || field_node(entry, "weight");
    *unit = synapse_has_reversal(entry) ? WEIGHT_NS : WEIGHT_MV;
    if (given && !read_weights(reader, entry, unit, weights))
        return false;
    if (given && weights->kind == DISTRIBUTION_LEARNED)
        return true;
    if (!file->unit && file->bare_scale != 1)
        warnings_add(
            reader->warnings,
            "the weights of '%s' are those in %s, which gives no unit, so they take that of the model's "
            "weight: a 1 is %g %s. Earlier versions of poise took it for 1 %s",
            entry->key, file->path, file->bare_scale, names[*unit], names[*unit]);
    else if (!file->unit)
        warnings_add(reader->warnings,
                     "the weights of '%s' are those in %s, which gives no unit, so they are taken as %s",
                     entry->key, file->path, names[*unit]);
    else if (given)
        warnings_add(reader->warnings,
                     "the weight that the model gives '%s' has no effect, as %s has its own", entry->key,
                     file->path);
    if (file->unit && !reader->old_reading)
        reader->weight_scale = file->unit_scale;
    if (file->unit)
        for (WeightUnit named = WEIGHT_J; named <= WEIGHT_NS; named++)
            *unit = strcmp(file->unit, names[named]) == 0 ? named : *unit;
    file->unit = names[*unit];
    *weights = file->values;
    return true;
}

bool synapse_read(Reader *reader, const Node *entry, const Group *source, const Group *target, DataFile *file,
                  Synapse *synapse, Distribution *weights) {
    const Node *shapes = field_section(reader, entry, "synapse");
    bool from_file = file && file->has_values;
    *synapse = (Synapse){.given = !tree_is_null(shapes)};
    reader->weight_scale = synapse_bare_scale(reader, entry);
    if (from_file ? !take_weights(reader, entry, file, &synapse->unit, weights)
                  : !read_weights(reader, entry, &synapse->unit, weights))
        return false;
    const Node *weight = field_node(entry, from_file ? "file" : synapse->unit == WEIGHT_J ? "j" : "weight");
    reader->weight_dimension = dimension_of(synapse->unit);
    if (synapse->unit > WEIGHT_MV && !neuron_expect_capacitance(reader, weight, target))
        return false;
    if (synapse->unit == WEIGHT_NS && weights->mean < 0)
        return FAIL_AT(
            reader->error, weight,
            "a conductance is not negative; it inhibits through its reversal potential, as in reversal: -80");
    if (tree_item_count(shapes) < 1 || tree_item_count(shapes) > MAX_SHAPES)
        return FAIL_AT(reader->error, shapes, "expected 1 to %d shapes", MAX_SHAPES);
    EACH_ITEM (node, shapes)
        if (!read_shape(reader, node, source, synapse->unit, &synapse->shapes[synapse->shape_count++]))
            return false;
    return true;
}

void synapse_write(Text *text, const DataFile *file, const Synapse *synapse, const Distribution *weights) {
    static const char *const units[] = {
        [WEIGHT_J] = "", [WEIGHT_MV] = " mV", [WEIGHT_PA] = " pA", [WEIGHT_NS] = " nS"};
    if (!file || !file->has_values || weights->kind == DISTRIBUTION_LEARNED) {
        text_add(text, synapse->unit == WEIGHT_J ? ", j: " : ", weight: ");
        distribution_write(text, weights, units[synapse->unit]);
    }
    if (!synapse->given)
        return;
    bool is_sum = synapse->shape_count > 1;
    text_add(text, ", synapse: %s", is_sum ? "[" : "");
    for (int i = 0; i < synapse->shape_count; i++) {
        const Shape *shape = &synapse->shapes[i];
        fields_write_map(text, i ? ", " : "", shape_fields, shape, "");
        if (synapse->unit == WEIGHT_NS)
            text_add(text, ", reversal: %s", word_exact(shape->reversal).text);
        text_add(text, "}");
    }
    text_add(text, "%s", is_sum ? "]" : "");
}
