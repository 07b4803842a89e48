/* Looks through a whole model for what is likely a slip. */
#include "model/lint.h"

#include "reader/fields.h"

#include <stdio.h>

static void check_fractions(const Model *model, Warnings *warnings) {
    double sum = 0, cells = 0, size = (double)model->size;
    bool any_fraction = false, scales_weights = false;
    for (int g = 0; g < model->group_count; g++) {
        const Group *group = &model->groups[g];
        bool is_population = g < model->population_count;
        sum += !is_population ? 0 : group->cells ? group->size / size : group->fraction;
        cells += is_population ? group->size : 0;
        any_fraction |= is_population && !group->cells;
        if (!is_population && group->fraction >= 5)
            warnings_add(warnings,
                         "input '%s' has %u cells, %g times `size`; for a percentage, write fraction: %g%%",
                         group->name, group->size, group->fraction, group->fraction);
        if (!group->cells && fabs(group->size - group->fraction * size) > 0.1 * group->fraction * size)
            warnings_add(warnings, "the fraction of '%s' gives %.3g cells, which is rounded to %u",
                         group->name, group->fraction * size, group->size);
    }
    for (int k = 0; k < model->projection_count; k++)
        scales_weights |= model->projections[k].synapse.unit == WEIGHT_J;
    if (fabs(sum - 1) > 0.02 && any_fraction)
        warnings_add(warnings,
                     "the populations' fractions add up to %g and not 1, so they have %.0f cells while "
                     "weights are scaled for a size of %.0f%s",
                     sum, cells, size, sum > 50 ? "; for percentages, write 80% or 0.8 in place of 80" : "");
    else if (fabs(sum - 1) > 0.02)
        warnings_add(warnings,
                     "size is %.0f, but the populations have their %.0f `cells` all the same; it %s", size,
                     cells, scales_weights ? "only scales j" : "has no effect on them");
}

/* A protocol may have hundreds of pulses, so those with one fault share a warning. */
typedef struct {
    int count;
    const char *kind, *name;
    double time;
} Stimuli;

enum { STARTS_LATE, NEVER_ON, CUT_SHORT, STIMULUS_FAULTS };

static void sort_stimulus(const Model *model, Stimuli *faults, Stimuli stimulus, double start, double stop) {
    int fault = start >= model->duration ? STARTS_LATE : start == stop ? NEVER_ON : CUT_SHORT;
    if (fault == CUT_SHORT && (isinf(stop) || stop <= model->duration))
        return;
    stimulus.time = fault == CUT_SHORT ? stop : start;
    faults[fault] = faults[fault].count ? faults[fault] : stimulus;
    faults[fault].count++;
}

static void check_turns(const Model *model, const char *name, const StimulusTargets *targets, double start,
                        double stop, Warnings *warnings) {
    double turns = targets->each > 0
                       ? ceil((fmin(stop, model->duration) - start) / (targets->each + targets->gap) - 1e-9)
                       : 0;
    if (turns > 0 && turns < targets->count)
        warnings_add(warnings, "'%s' ends before '%s' has its turn", name,
                     selection_name(model, targets->selections[(int)turns]));
}

static void check_stimuli(const Model *model, Warnings *warnings) {
    static const char *const faults[STIMULUS_FAULTS] = {
        "has no effect: it starts at", "has no effect: it starts and stops at", "is cut short: it stops at"};
    Stimuli found[STIMULUS_FAULTS] = {0};
    for (const Group *input = model->groups + model->population_count;
         input < model->groups + model->group_count; input++)
        sort_stimulus(model, found, (Stimuli){0, "input", input->name}, input->start, input->stop);
    for (const Current *current = model->currents; current < model->currents + model->current_count;
         current++) {
        sort_stimulus(model, found, (Stimuli){0, "current", current->name}, current->start, current->stop);
        check_turns(model, current->name, &current->targets, current->start, current->stop, warnings);
    }
    for (const Drive *drive = model->drives; drive < model->drives + model->drive_count; drive++) {
        sort_stimulus(model, found, (Stimuli){0, "drive", drive->name}, drive->start, drive->stop);
        check_turns(model, drive->name, &drive->targets, drive->start, drive->stop, warnings);
    }
    for (int fault = 0; fault < STIMULUS_FAULTS; fault++) {
        Word more = {""};
        if (found[fault].count > 1)
            snprintf(more.text, sizeof more.text, "; the same goes for %d more", found[fault].count - 1);
        if (found[fault].count)
            warnings_add(warnings, "%s '%s' %s %s, and the run ends at %s%s", found[fault].kind,
                         found[fault].name, faults[fault], field_format_time(found[fault].time).text,
                         field_format_time(model->duration).text, more.text);
    }
}

static void check_changes(const Model *model, Warnings *warnings) {
    const size_t made = model_changes_by(model, model_steps(model, model->duration));
    const int last = model_period_at(model, model_steps(model, model->duration) + 1);
    const double first =
        fmin(made < model->changes.count ? model_time(model, model->changes.items[made].step) : INFINITY,
             last < model->earlier_count ? model->earlier[last].until : INFINITY);
    if (isfinite(first))
        warnings_add(warnings, "the changes from %s on have no effect, as the run ends at %s",
                     field_format_time(first).text, field_format_time(model->duration).text);
}

static bool feeds_a_rule(const Model *model, int group) {
    for (int k = 0; k < model->projection_count; k++)
        for (int t = 0; t < model->projections[k].rule.trace_count; t++) {
            const TraceSpec *trace = &model->projections[k].rule.traces[t];
            if (trace->of == OF_ALL && selection_group(model, trace->selection) == group)
                return true;
        }
    return false;
}

static void check_source(const Model *model, int source, Warnings *warnings) {
    const char *positive = NULL, *negative = NULL, *name = model->groups[source].name;
    bool projects = false;
    EACH_INDEX (k, model->groups[source].outgoing) {
        const ProjectionSpec *projection = &model->projections[k];
        projects = true;
        if (synapse_is_onto(&projection->synapse)) /* whose sign the equations give */
            continue;
        /* A normal distribution always has both signs in principle; four sd is where it starts to show. */
        const Distribution *j = &projection->j;
        bool normal = j->kind == DISTRIBUTION_NORMAL, conducts = synapse_conducts(&projection->synapse);
        if (rule_clip(&projection->rule, normal ? fmin(j->mean + 4 * j->sd, j->high) : j->high) > 0 &&
            !conducts)
            positive = projection->name;
        if (rule_clip(&projection->rule, normal ? fmax(j->mean - 4 * j->sd, j->low) : j->low) >= 0)
            continue;
        if (conducts)
            warnings_add(warnings,
                         "projection '%s' draws some negative conductances; give the distribution low: 0",
                         projection->name);
        else
            negative = projection->name;
    }
    if (positive && negative)
        warnings_add(warnings,
                     "'%s' has weights of both signs, against Dale's law: positive in '%s', negative in '%s'",
                     name, positive, negative);
    if (!projects && source >= model->population_count && !feeds_a_rule(model, source))
        warnings_add(warnings, "input '%s' has no effect, as no projection comes from it", name);
}

static void check_bounds(const ProjectionSpec *projection, Warnings *warnings) {
    const Rule *rule = &projection->rule;
    const Distribution *j = &projection->j;
    double below = distribution_share_below(j, rule->low),
           above = j->high > rule->high ? 1 - distribution_share_below(j, rule->high) : 0;
    if (rule_clip(rule, j->mean) != j->mean)
        warnings_add(warnings, "projection '%s': the initial j of %g lies outside its bounds, and is clipped",
                     projection->name, j->mean);
    else if (below + above >= 0.001)
        warnings_add(
            warnings,
            "projection '%s': about %.2g %% of the initial weights lie outside its bounds, and are clipped",
            projection->name, 100 * (below + above));
}

static void check_powers(const ProjectionSpec *projection, const Formula *formula, Warnings *warnings) {
    double start = rule_clip(&projection->rule, projection->j.mean);
    for (const Power *power = formula->powers; power < formula->powers + formula->power_count; power++)
        if (power->exponent != rint(power->exponent) && power->shift + power->slope * start < 0)
            warnings_add(warnings,
                         "projection '%s': at w = %g its rule takes a negative number to the power %g, which "
                         "counts as 0; "
                         "for a negative weight write (-w)^%g",
                         projection->name, start, power->exponent, power->exponent);
}

/* Brian2's scripts assign the new weight, and give depression a negative amplitude. */
static void check_habits(const ProjectionSpec *projection, Warnings *warnings) {
    static const char *const names[] = {[ON_PRE] = "on_pre", [ON_POST] = "on_post", [DRIFT] = "drift"};
    const Rule *rule = &projection->rule;
    const RuleKeys *keys = &rule->keys;
    for (int f = 0; f < FORMULAS; f++)
        EACH_TERM (term, &rule->formulas[f])
            if (rule->texts[f] && product_is_w(&term->weight) && !term->pre.count && !term->post.count &&
                term->coefficient > 0.5)
                warnings_add(warnings,
                             "projection '%s': %s is the change in w and not its new value, so with `w +` it "
                             "about doubles w each time; leave that out",
                             projection->name, names[f]);
    const char *negative = keys->a_minus < 0    ? "a_minus"
                           : keys->a2_minus < 0 ? "a2_minus"
                           : keys->a3_minus < 0 ? "a3_minus"
                                                : NULL;
    if (negative && projection->j.mean >= 0 && fmin(keys->a_plus, fmin(keys->a2_plus, keys->a3_plus)) >= 0)
        warnings_add(warnings,
                     "projection '%s': %s is subtracted from the weight, so a negative one potentiates; for "
                     "depression, make it positive",
                     projection->name, negative);
    if (keys->w_max * projection->j.mean < 0)
        warnings_add(warnings,
                     "projection '%s': w_max has the other sign than the weight, which it draws through 0; "
                     "give both the same sign",
                     projection->name);
}

static void check_reversals(const char *name, const Synapse *synapse, Warnings *warnings) {
    for (const Shape *shape = synapse->shapes; shape < synapse->shapes + synapse->shape_count; shape++)
        if (shape->reversal != 0 && fabs(shape->reversal) < 0.1)
            warnings_add(warnings,
                         "'%s' has reversal = %g mV, as a bare potential is in mV; for volts, write %g V",
                         name, shape->reversal, shape->reversal);
}

static void check_rule(const Model *model, const ProjectionSpec *projection, Warnings *warnings) {
    const Rule *rule = &projection->rule;
    const double *pre = rule->terms[TERM_PRE];
    check_habits(projection, warnings);
    if (pre[0] == 0 && pre[1] <= -1)
        warnings_add(warnings,
                     "projection '%s': one presynaptic spike can flip the sign of j, as it multiplies j by "
                     "%.3g; lower eta (homeostatic needs eta*sqrt(N)*alpha < |j_norm|)",
                     projection->name, 1 + pre[1]);
    bool acts = rule->is_general || rule->period > 0,
         is_switched_off = rule->keys.eta == 0 && (rule->takes_models_tau || rule->keys.tau_stdp > 0);
    for (int f = 0; f < FORMULAS; f++) {
        acts |= rule->formulas[f].sum.count > 0;
        check_powers(projection, &rule->formulas[f], warnings);
    }
    const char *idle = !acts                            ? "all of its terms are 0"
                       : !rule->is_active               ? "it is not active"
                       : rule->low == rule->high        ? "its bounds are equal"
                       : rule->start >= model->duration ? "it starts when the run is over"
                       : rule->start == rule->stop      ? "it stops when it starts"
                                                        : NULL;
    if (idle && !is_switched_off && !model->changes.count)
        warnings_add(warnings, "projection '%s': its rule has no effect, as %s", projection->name, idle);
    if (rule->period > model->duration)
        warnings_add(warnings, "projection '%s': `every` has no effect, as its period is longer than the run",
                     projection->name);
    double every = rule->normalise.every;
    if (every > 0 && !idle &&
        model_steps(model, fmin(rule->stop, model->duration)) / model_steps(model, every) ==
            model_steps(model, rule->start) / model_steps(model, every))
        warnings_add(
            warnings,
            "projection '%s': normalise has no effect, as no multiple of %s falls while the rule acts",
            projection->name, field_format_time(every).text);
}

static void check_projection(const Model *model, const ProjectionSpec *projection, Warnings *warnings) {
    double synapses =
        projection->p * model->groups[projection->from].size * model->groups[projection->to].size;
    if (synapses > 0 && synapses < 1)
        warnings_add(warnings, "projection '%s' may well have no synapse: with p = %g it expects %.2g",
                     projection->name, projection->p, synapses);
    if (is_plastic(projection))
        check_rule(model, projection, warnings);
    if (projection->dendritic_delay > 0 && !is_plastic(projection))
        warnings_add(warnings,
                     "projections.%s.dendritic_delay has no effect, as the projection is not plastic",
                     projection->name);
    if (synapse_conducts(&projection->synapse) &&
        projection->j.mean * model->dt > model->groups[projection->to].neuron.capacitance / 2)
        warnings_add(
            warnings,
            "projection '%s': a conductance of %g nS is too large for Euler steps of %g ms; check its unit, "
            "or use a smaller dt",
            projection->name, projection->j.mean, model->dt);
    if (projection->delay.low >= model->duration)
        warnings_add(warnings, "projection '%s' has no effect, as its delay is as long as the run",
                     projection->name);
    check_bounds(projection, warnings);
    check_reversals(projection->name, &projection->synapse, warnings);
}

/* Kicks join v by themselves, but any other current acts only through I. */
static void check_currents_are_used(const Model *model, int g, Warnings *warnings) {
    const char *unused = NULL;
    EACH_INDEX (k, model->groups[g].incoming) {
        const Synapse *synapse = model_channel_synapse(model, k);
        for (int i = 0; i < synapse->shape_count; i++)
            if (synapse->shapes[i].kind != SHAPE_DELTA && synapse->shapes[i].kind != SHAPE_ONTO)
                unused = k < model->projection_count ? model->projections[k].name
                                                     : model->drives[k - model->projection_count].name;
    }
    for (const Current *current = model->currents; current < model->currents + model->current_count;
         current++)
        for (int i = 0; i < current->targets.count; i++)
            unused = selection_group(model, current->targets.selections[i]) == g ? current->name : unused;
    if (unused)
        warnings_add(warnings,
                     "the current of '%s' has no effect on '%s', whose equations do not use the built-in I; "
                     "add I to dv/dt, and give nothing else that name",
                     unused, model->groups[g].name);
}

void model_lint(const Model *model, Warnings *warnings) {
    warnings_add_lines(warnings, warnings_lines(&model->warnings));
    check_fractions(model, warnings);
    check_stimuli(model, warnings);
    check_changes(model, warnings);
    for (int g = 0; g < model->group_count; g++)
        check_source(model, g, warnings);
    for (int g = 0; g < model->population_count; g++)
        if (model->groups[g].neuron.equations && !model->groups[g].neuron.equations->uses_current)
            check_currents_are_used(model, g, warnings);
    for (int k = 0; k < model->projection_count; k++)
        check_projection(model, &model->projections[k], warnings);
    for (int d = 0; d < model->drive_count; d++)
        check_reversals(model->drives[d].name, &model->drives[d].synapse, warnings);
    if (model->burn_in >= model->duration)
        warnings_add(warnings, "analysis.burn_in takes the whole run, so there are no statistics");
}

void model_find_replaced_weights(const Model *model, Warnings *warnings) {
    for (const ProjectionSpec *spec = model->projections; spec < model->projections + model->projection_count;
         spec++)
        if (spec->j.kind == DISTRIBUTION_LEARNED && spec->j_change)
            warnings_add(warnings, "%s has no effect on the weights j of '%s', as start_from replaces them%s",
                         spec->j_change, spec->name,
                         spec->rule.norm_follows_j ? "; it only sets the rule's j_norm" : "");
}
