/* Finds the features of each part of a model, and puts them into words. */
#include "model/features.h"

_Static_assert(FEATURE_COUNT <= 8 * sizeof(Features), "each feature needs a bit");

static const char *const phrases[FEATURE_COUNT] = {
    [FEATURE_EIF] = "has eif cells",
    [FEATURE_LIF] = "has lif cells",
    [FEATURE_EQUATIONS] = "has cells that are written as equations",
    [FEATURE_OWN_NUMBERS] = "has a neuron whose numbers differ between cells",
    [FEATURE_REFRACTORY] = "has a refractory time",
    [FEATURE_FLOOR] = "has a floor",
    [FEATURE_MOVING_THRESHOLD] = "has a moving threshold",
    [FEATURE_ADAPTATION] = "has adaptation",
    [FEATURE_CORRELATION] = "is correlated",
    [FEATURE_OWN_STRENGTHS] = "differs between cells",
    [FEATURE_NOISE] = "is a noise current",
    [FEATURE_PATTERNS] = "shows patterns",
    [FEATURE_RATE_COURSE] = "has no constant rate",
    [FEATURE_RECORDED_SPIKES] = "has no constant rate",
    [FEATURE_DRIVE] = "is a drive",
    [FEATURE_UNEVEN_STIMULUS] = "varies in time, or does not go to one whole population",
    [FEATURE_ONTO] = "has a synapse onto a variable",
    [FEATURE_PHYSICAL_WEIGHT] = "has a `weight` in place of j",
    [FEATURE_CONDUCTANCE] = "has a conductance",
    [FEATURE_EXPONENTIAL] = "has an exponential synapse",
    [FEATURE_ALPHA] = "has an alpha synapse",
    [FEATURE_DOUBLE_EXPONENTIAL] = "has a double exponential synapse",
    [FEATURE_DELTA] = "has a delta synapse",
    [FEATURE_SUM_OF_SHAPES] = "has a synapse with several shapes",
    [FEATURE_OPPOSED_SHAPES] = "has a synapse whose shapes pull in different directions",
    [FEATURE_OWN_TIME_COURSE] = "has a synapse other than an exponential with its source's tau_syn",
    [FEATURE_SUBSETS] = "connects only some cells of its groups",
    [FEATURE_SPREAD] = "has a spread in space",
    [FEATURE_OWN_CHANCES] = "has a p that differs between pairs of cells",
    [FEATURE_BY_PAIR] = "has a weight or a delay that depends on its two cells",
    [FEATURE_ONE_TO_ONE] = "connects its cells one to one",
    [FEATURE_PAIRWISE] = "has a connection probability",
    [FEATURE_IN_DEGREE] = "has a fixed degree",
    [FEATURE_OUT_DEGREE] = "has a fixed degree",
    [FEATURE_TOTAL] = "has a fixed total",
    [FEATURE_FILE_WIRING] = "has wiring from a file",
    [FEATURE_REPEATS] = "has repeated synapses",
    [FEATURE_ONE_WEIGHT] = "has one weight for all synapses",
    [FEATURE_OWN_WEIGHTS] = "has weights that differ",
    [FEATURE_LEARNED_WEIGHTS] = "has learned weights",
    [FEATURE_DELAY] = "has a delay",
    [FEATURE_OWN_DELAYS] = "has delays that differ",
    [FEATURE_SHORT_TERM] = "has short-term plasticity",
    [FEATURE_CHANGING_WITH_OWN_DELAYS] = "has plastic synapses whose delays differ",
    [FEATURE_ONE_OF_MANY] = "is one of very many projections",
    [FEATURE_PLASTICITY] = "is plastic",
    [FEATURE_GENERAL_RULE] = "has a rule that is no polynomial in the traces of its two cells",
    [FEATURE_EVERY] = "has a rule with `every`",
    [FEATURE_DRIFT] = "has a drift",
    [FEATURE_BOUNDS] = "has bounds",
    [FEATURE_NORMALISATION] = "has a rule that normalises",
    [FEATURE_RULE_SWITCH] = "has a rule that starts or stops"};

const char *features_why_unsupported(Features supported, Features used) {
    if (supports(supported, used))
        return NULL;
    int first = __builtin_ctzll(used & ~supported);
    return first < FEATURE_COUNT && phrases[first] ? phrases[first] : "has a feature that is unknown here";
}

/* The feature in a table's row. A choice without a row is FEATURE_UNKNOWN. */
#define CHOSEN(table, choice)                                                                                \
    ((Features)1 << ((size_t)(choice) < LENGTH(table) ? (table)[choice] : FEATURE_UNKNOWN))
#define IF(condition, name) ((condition) ? FEATURE(name) : 0)

Features neuron_features(const Neuron *neuron) {
    static const Feature models[] = {[NEURON_EIF] = FEATURE_EIF,
                                     [NEURON_LIF] = FEATURE_LIF,
                                     [NEURON_EQUATIONS] = FEATURE_EQUATIONS,
                                     [NEURON_IZHIKEVICH] = FEATURE_EQUATIONS};
    return CHOSEN(models, neuron->model) | IF(neuron->own_count, OWN_NUMBERS) |
           IF(neuron->refractory > 0, REFRACTORY) | IF(neuron->has_floor, FLOOR) |
           IF(neuron->threshold.tau > 0, MOVING_THRESHOLD) | IF(neuron->adaptation.tau > 0, ADAPTATION);
}

Features input_features(const Group *input) {
    return IF(input->course && input->course->patterns, PATTERNS) | IF(input->correlation > 0, CORRELATION) |
           IF(input->course, RATE_COURSE) | IF(course_varies(input->course) & WITH_CELL, OWN_STRENGTHS) |
           IF(input->file, RECORDED_SPIKES);
}

Features stimulus_features(const StimulusTargets *targets, int to, const Course *course) {
    return IF(course || targets->count > 1 || targets->each > 0 || targets->selections[0] != to,
              UNEVEN_STIMULUS) |
           IF(course_varies(course) & WITH_CELL, OWN_STRENGTHS);
}

Features current_features(const Current *current) {
    return stimulus_features(&current->targets, current->to, current->course) |
           IF(current_has_noise(current), NOISE);
}

Features synapse_features(const Synapse *synapse) {
    static const Feature kinds[] = {[SHAPE_EXPONENTIAL] = FEATURE_EXPONENTIAL,
                                    [SHAPE_ALPHA] = FEATURE_ALPHA,
                                    [SHAPE_DOUBLE_EXPONENTIAL] = FEATURE_DOUBLE_EXPONENTIAL,
                                    [SHAPE_DELTA] = FEATURE_DELTA,
                                    [SHAPE_ONTO] = FEATURE_ONTO};
    Features used = IF(synapse_conducts(synapse), CONDUCTANCE) | IF(synapse->shape_count > 1, SUM_OF_SHAPES);
    for (const Shape *shape = synapse->shapes; shape < synapse->shapes + synapse->shape_count; shape++)
        used |= CHOSEN(kinds, shape->kind) |
                IF(shape->reversal != synapse->shapes->reversal || shape->scale < 0, OPPOSED_SHAPES);
    return used;
}

Features wiring_features(const ProjectionSpec *spec) {
    static const Feature rules[] = {
        [CONNECT_PAIRWISE] = FEATURE_PAIRWISE,     [CONNECT_IN_DEGREE] = FEATURE_IN_DEGREE,
        [CONNECT_OUT_DEGREE] = FEATURE_OUT_DEGREE, [CONNECT_TOTAL] = FEATURE_TOTAL,
        [CONNECT_FILE] = FEATURE_FILE_WIRING,      [CONNECT_ONE_TO_ONE] = FEATURE_ONE_TO_ONE};
    return CHOSEN(rules, spec->connectivity) | IF(spec->repeats, REPEATS) | IF(has_subsets(spec), SUBSETS) |
           IF(spec->spread > 0, SPREAD) | IF(spec->p_expression, OWN_CHANCES);
}

Features storage_features(const ProjectionSpec *spec) {
    static const Feature weights[] = {
        [DISTRIBUTION_CONSTANT] = FEATURE_ONE_WEIGHT,     [DISTRIBUTION_UNIFORM] = FEATURE_OWN_WEIGHTS,
        [DISTRIBUTION_NORMAL] = FEATURE_OWN_WEIGHTS,      [DISTRIBUTION_LOGNORMAL] = FEATURE_OWN_WEIGHTS,
        [DISTRIBUTION_LEARNED] = FEATURE_LEARNED_WEIGHTS, [DISTRIBUTION_FILE] = FEATURE_OWN_WEIGHTS,
        [DISTRIBUTION_EXPONENTIAL] = FEATURE_OWN_WEIGHTS, [DISTRIBUTION_EXPRESSION] = FEATURE_OWN_WEIGHTS};
    const bool changes = is_plastic(spec) || spec->short_term || spec->j.kind == DISTRIBUTION_LEARNED;
    return CHOSEN(weights, spec->j.kind) | IF(spec->repeats, REPEATS) | IF(spec->delay.high > 0, DELAY) |
           IF(has_own_delays(spec) && !changes, OWN_DELAYS) |
           IF(has_own_delays(spec) && changes, CHANGING_WITH_OWN_DELAYS) | IF(is_plastic(spec), PLASTICITY) |
           IF(spec->short_term, SHORT_TERM) | IF(spec->is_one_of_many && !changes, ONE_OF_MANY);
}

Features rule_features(const Model *model, const Rule *rule) {
    return IF(rule->is_general, GENERAL_RULE) | IF(rule->period > 0, EVERY) | IF(rule_drifts(rule), DRIFT) |
           IF(rule_is_bounded(rule), BOUNDS) | IF(rule->normalise.every > 0, NORMALISATION) |
           IF(rule->start > 0 || rule_stop(rule) < model->duration, RULE_SWITCH);
}

Features projection_features(const Model *model, const ProjectionSpec *spec) {
    const Shape *shape = spec->synapse.shapes;
    return synapse_features(&spec->synapse) | wiring_features(spec) | storage_features(spec) |
           rule_features(model, &spec->rule) | IF(spec->synapse.unit != WEIGHT_J, PHYSICAL_WEIGHT) |
           IF(spec->j_expression || spec->delay_expression, BY_PAIR) |
           IF(shape->tau != model->groups[spec->from].tau_syn || shape->scale != 1, OWN_TIME_COURSE);
}
