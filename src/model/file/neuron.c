/* The `neuron` of a model or of a population. */
#include "model/equations/value_keys.h"
#include "model/file/sections.h"

#include <stdlib.h>

const Neuron default_neuron = {.tau_m = 15, .e_l = -72, .v_t = -55, .delta_t = 1, .v_th = -50, .v_re = -75};

static const Field threshold_fields[] = {
    QUANTITY(struct Threshold, jump, UNIT_VOLTAGE, REQUIRED | NOT_NEGATIVE, .most = MAX_MAGNITUDE),
    QUANTITY(struct Threshold, tau, UNIT_TIME, REQUIRED | ABOVE_DT), END_OF_FIELDS};
static const Field adaptation_fields[] = {
    QUANTITY(struct Adaptation, tau, UNIT_TIME, REQUIRED | ABOVE_DT),
    QUANTITY(struct Adaptation, a, UNIT_CONDUCTANCE, 0, "0", MAX_MAGNITUDE),
    QUANTITY(struct Adaptation, b, UNIT_AMPERES, 0, "0", MAX_MAGNITUDE), END_OF_FIELDS};

static const Choices models = {"neuron model",
                               {[NEURON_EIF] = "eif",
                                [NEURON_LIF] = "lif",
                                [NEURON_EQUATIONS] = "equations",
                                [NEURON_IZHIKEVICH] = "izhikevich"}};

#define POTENTIAL(member, flags) QUANTITY(Neuron, member, UNIT_VOLTAGE, flags, .most = MAX_MAGNITUDE)
const Field neuron_fields[] = {
    QUANTITY(Neuron, tau_m, UNIT_TIME, ABOVE_DT),
    POTENTIAL(e_l, 0),
    POTENTIAL(v_t, 0),
    POTENTIAL(delta_t, POSITIVE),
    POTENTIAL(v_th, 0),
    POTENTIAL(v_re, 0),
    QUANTITY(Neuron, capacitance, UNIT_CAPACITANCE, POSITIVE | IF_SET, .most = MAX_MAGNITUDE),
    QUANTITY(Neuron, refractory, UNIT_TIME, NOT_NEGATIVE | ON_GRID | IF_SET),
    CHOICE("model", Neuron, model, &models, IF_SET),
    OTHER("v_min", 0),
    DISTRIBUTION("v_init", 0),
    PART(Neuron, threshold, threshold_fields),
    PART(Neuron, adaptation, adaptation_fields),
    END_OF_FIELDS};

/* An absent part is inherited, and one that is turned off is not. */
static bool read_voltages(Reader *reader, const Node *floor, const Node *v_init, Neuron *neuron) {
    if (floor)
        neuron->has_floor = !tree_is_off(floor) && !(floor->text && quantity_infinity(floor->text) < 0);
    if (v_init)
        neuron->has_v_init = !tree_is_off(v_init);
    const Field potential = {.dimension = UNIT_VOLTAGE, .most = MAX_MAGNITUDE};
    if (floor && neuron->has_floor && !field_read_quantity(reader, floor, &potential, &neuron->v_min))
        return false;
    if (v_init && neuron->has_v_init && !distribution_read(reader, v_init, UNIT_VOLTAGE, &neuron->v_init))
        return false;
    return !v_init || neuron->v_init.kind != DISTRIBUTION_LEARNED ||
           FAIL_AT(reader->error, v_init, "voltages are not learned");
}

bool neuron_read(Reader *reader, const Node *node, Neuron *neuron) {
    const Node *threshold = field_part(node, "threshold");
    if (threshold && threshold->kind == NODE_SCALAR)
        return FAIL_AT(reader->error, threshold,
                       "expected how a spike moves it, as in {jump: 10, tau: 5 ms}; for the potential "
                       "itself, did you mean 'v_th'?");
    if (!fields_read(reader, node, neuron_fields, neuron) ||
        !read_voltages(reader, field_node(node, "v_min"), field_node(node, "v_init"), neuron))
        return false;
    double dt = reader->model->dt;
    if (neuron->tau_m <= dt)
        return FAIL_AT(reader->error, node, "tau_m (%g ms) must be above dt (%g ms)", neuron->tau_m, dt);
    if (neuron->v_re >= neuron->v_th && !neuron->own_count) /* whose cells are checked one by one */
        return FAIL_AT(reader->error, node, "v_re (%g) must be below v_th (%g)", neuron->v_re, neuron->v_th);
    if (neuron->has_floor && neuron->v_min > neuron->v_re && !neuron->own_count)
        return FAIL_AT(reader->error, node, "v_min (%g) must not be above v_re (%g)", neuron->v_min,
                       neuron->v_re);
    return neuron->refractory <= MAX_REFRACTORY_STEPS * dt ||
           FAIL_AT(reader->error, field_node(node, "refractory"), "past the limit of %d steps of dt",
                   MAX_REFRACTORY_STEPS);
}

bool neuron_expect_capacitance(Reader *reader, const Node *node, const Group *population) {
    return population->neuron.capacitance > 0 || FAIL_AT(reader->error, node,
                                                         "values in pA or nS need the capacitance of '%s'; "
                                                         "add one to its neuron, as in capacitance: 200 pF",
                                                         population->name);
}

/* Starts a part that the neuron has, and returns true. One that it would inherit but lacks is turned off. */
static bool write_key(Text *text, const char *key, bool has, bool would_inherit) {
    if (has || would_inherit)
        text_add(text, ", %s: %s", key, has ? "" : "none");
    return has;
}

/* Writes the number at that offset, and returns true, if it differs between cells. */
static bool write_own(Text *text, const Model *model, const Neuron *neuron, size_t offset) {
    const OwnNumber *own = neuron_own(neuron, offset);
    if (own)
        value_write(text, model, own->kept);
    return own;
}

/* Leaves the brace open. `part` is the offset of the fields' struct in the neuron. */
static void write_numbers(Text *text, const Model *model, const Neuron *neuron, const Field *fields,
                          size_t part) {
    text_add(text, "{");
    for (const Field *field = fields; field->key; field++) {
        Text plain = {0};
        fields_write(&plain, (const Field[]){*field, END_OF_FIELDS}, (const char *)neuron + part, "");
        const char *before = field == fields ? "" : ", ";
        if (field->kind == FIELD_QUANTITY && neuron_own(neuron, part + field->offset)) {
            text_add(text, "%s%s: ", before, field->key);
            write_own(text, model, neuron, part + field->offset);
        } else if (plain.count) {
            text_add(text, "%s%s", before, plain.items);
        }
        free(plain.items);
    }
}

static void write_part(Text *text, const Model *model, const Neuron *neuron, const Field *fields,
                       size_t part) {
    write_numbers(text, model, neuron, fields, part);
    text_add(text, "}");
}

void neuron_write(Text *text, const Model *model, const Neuron *neuron, const Neuron *inherited) {
    if (neuron->equations) {
        value_write(text, model, neuron->equations->kept);
        return;
    }
    write_numbers(text, model, neuron, neuron_fields, 0);
    if (neuron->refractory == 0 && inherited->refractory > 0)
        text_add(text, ", refractory: 0 ms");
    if (neuron->model == NEURON_EIF && inherited->model != NEURON_EIF)
        text_add(text, ", model: %s", models.words[NEURON_EIF]);
    if (write_key(text, "v_min", neuron->has_floor, inherited->has_floor) &&
        !write_own(text, model, neuron, offsetof(Neuron, v_min)))
        text_add(text, "%s", word_exact(neuron->v_min).text);
    if (write_key(text, "v_init", neuron->has_v_init, inherited->has_v_init) &&
        !write_own(text, model, neuron, offsetof(Neuron, v_init.mean)))
        distribution_write(text, &neuron->v_init, "");
    if (write_key(text, "threshold", neuron->threshold.tau > 0, inherited->threshold.tau > 0))
        write_part(text, model, neuron, threshold_fields, offsetof(Neuron, threshold));
    if (write_key(text, "adaptation", neuron->adaptation.tau > 0, inherited->adaptation.tau > 0))
        write_part(text, model, neuron, adaptation_fields, offsetof(Neuron, adaptation));
    text_add(text, "}");
}

static void warn_if_replaced(Model *model, const Field *field) {
    double common = field_quantity(field, &model->neuron);
    bool used = common == field_quantity(field, &default_neuron);
    for (int g = 0; g < model->population_count; g++)
        used |= common == field_quantity(field, &model->groups[g].neuron);
    if (!used)
        warnings_add(&model->warnings,
                     "neuron.%s has no effect, as every population has its own; change "
                     "populations.%s.neuron.%s and its like",
                     field->key, model->groups[0].name, field->key);
}

/* Whether the population or the whole model gives this key of a neuron. */
static bool is_given(const Node *own, const Node *common, const char *key) {
    return field_node(own, key) || field_node(common, key);
}

/* In an eif cell v_th is only the cut-off of a spike that v_t has begun. NEST calls v_t V_th. */
static void warn_of_thresholds(Reader *reader, const Node *own, const Node *common, const Group *population) {
    const Neuron *neuron = &population->neuron;
    bool is_named = is_given(own, common, "model"), has_upswing = is_given(own, common, "delta_t"),
         has_onset = is_given(own, common, "v_t"), has_cut_off = is_given(own, common, "v_th");
    bool moves_cut_off = has_cut_off && neuron->v_th != default_neuron.v_th;
    if (!is_named && !has_upswing && !has_onset && neuron->adaptation.tau == 0 &&
        (moves_cut_off || neuron->refractory > 0 || (has_cut_off && neuron->v_re != default_neuron.v_re)))
        warnings_add(reader->warnings,
                     "'%s' has the keys of a leaky cell, but is exponential by default, and so starts a "
                     "spike at v_t = %g; add "
                     "model: lif to its neuron, or model: eif if that is meant",
                     population->name, neuron->v_t);
    else if (!has_onset && has_cut_off && neuron->v_th < -30 &&
             (moves_cut_off || neuron->delta_t > default_neuron.delta_t))
        warnings_add(reader->warnings,
                     "'%s' starts a spike at v_t = %g, by default, and v_th = %g only cuts it off; for "
                     "NEST's V_th write v_t, and for its V_peak write v_th",
                     population->name, neuron->v_t, neuron->v_th);
    if (neuron->threshold.jump > 0)
        warnings_add(reader->warnings,
                     "the `threshold` of '%s' moves only the cut-off v_th, and not the v_t at which an eif "
                     "cell starts a spike, so it has "
                     "little effect; use model: lif, or `adaptation`",
                     population->name);
}

static void warn_of_volts(Reader *reader, const Group *population) {
    for (const Field *field = neuron_fields; field->key; field++) {
        double value = field->dimension == UNIT_VOLTAGE ? field_quantity(field, &population->neuron) : 0;
        if (value != 0 && !neuron_own(&population->neuron, field->offset) &&
            fabs(value) < (field->flags & POSITIVE ? 0.01 : 0.1)) {
            warnings_add(reader->warnings,
                         "'%s' has %s = %g mV, as a bare potential is in mV; for volts, write %g V",
                         population->name, field->key, value, value);
            return;
        }
    }
}

void neuron_lint(Reader *reader, const Node *own, const Node *common, const Group *population) {
    if (population->neuron.equations)
        return;
    warn_of_volts(reader, population);
    if (!is_leaky(&population->neuron))
        warn_of_thresholds(reader, own, common, population);
}

void neuron_warn_if_idle(Model *model) {
    for (const Field *field = neuron_fields; field->key; field++)
        if (field->kind == FIELD_QUANTITY)
            warn_if_replaced(model, field);
    bool all_leaky = true, shapes_upswing = false;
    for (const Group *group = model->groups; group < model->groups + model->population_count; group++) {
        all_leaky &= is_leaky(&group->neuron);
        shapes_upswing |=
            group->neuron.v_t != default_neuron.v_t || group->neuron.delta_t != default_neuron.delta_t;
    }
    if (all_leaky && shapes_upswing)
        warnings_add(&model->warnings,
                     "v_t and delta_t have no effect on lif cells, whose threshold is v_th");
}
