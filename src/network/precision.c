/* Compares the changes that a step or a spike makes with the spacing of float32 numbers. */
#include "network/precision.h"

#include "network/plasticity/learning.h"
#include "network/schemes.h"

#include <float.h>

/* The most that rounding to float32 can take from a number of this size. */
static double rounding_at(double value) {
    return ldexp(FLT_EPSILON / 2, ilogb(fmax(fabs(value), FLT_MIN)));
}

/* A step moves V by dt/tau_m of its distance from where it is heading. So V comes to rest short of there,
 * where that move is less than the rounding. */
static void check_voltage(const Model *model, const Group *group, Warnings *warnings) {
    const double most_shortfall = 0.008; /* mV */
    const Neuron *neuron = &group->neuron;
    double threshold = is_leaky(neuron) ? neuron->v_th : neuron->v_t;
    threshold =
        is_leaky(neuron) && threshold >= 1000 ? 0 : threshold; /* the usual way to keep a cell from firing */
    double largest = fmax(fmax(fabs(neuron->e_l), fabs(neuron->v_re)), fabs(threshold));
    double shortfall = rounding_at(largest) * neuron->tau_m / model->dt;
    if (shortfall > most_shortfall)
        warnings_add(
            warnings,
            "dt = %g ms is too small a step for the float32 voltages of '%s': rounding can hold V %.2g mV "
            "from "
            "its course, so that cells near threshold fire late or never; use a dt of %.2g ms or more",
            model->dt, group->name, shortfall, 1.05 * model->dt * shortfall / most_shortfall);
}

/* A current shrinks by a factor near 1 - dt/tau, which is a float32 just under 1. */
static void check_current(const Model *model, const Synapse *synapse, const char *source,
                          Warnings *warnings) {
    double error = 0;
    for (int i = 0; i < synapse->shape_count; i++)
        error = fmax(error, rounding_at(0.5) * synapse->shapes[i].tau / model->dt);
    if (error > 0.001)
        warnings_add(
            warnings,
            "dt = %g ms is too small a step for the float32 currents from '%s': rounding can change their "
            "time constant by %.2g %%",
            model->dt, source, fmin(100 * error, 100));
}

static void check_weights(const ProjectionSpec *spec, Warnings *warnings) {
    double w = rule_clip(&spec->rule, spec->j.mean), change = rule_typical_change(&spec->rule, w);
    if (change > 0 && change < 20 * rounding_at(w) && !rule_drifts(&spec->rule))
        warnings_add(warnings,
                     "projection '%s': a spike changes j by about %.2g, too small a step for float32 weights "
                     "near %g; the steps are "
                     "added up more finely, but spikes and results show them only once their sum is larger",
                     spec->name, change, w);
}

void precision_warn(const Model *model, Warnings *warnings) {
    for (int g = 0; g < model->population_count; g++)
        if (!model->groups[g].neuron.equations)
            check_voltage(model, &model->groups[g], warnings);
    for (int d = 0; d < model->drive_count; d++)
        check_current(model, &model->drives[d].synapse, model->drives[d].name, warnings);
    for (int k = 0; k < model->projection_count; k++) {
        check_current(model, &model->projections[k].synapse, model->groups[model->projections[k].from].name,
                      warnings);
        check_weights(&model->projections[k], warnings);
    }
}

/* The engine was chosen for the initial weights. */
void precision_warn_of_learned(const Model *model, const ProjectionSpec *spec, double mean,
                               Warnings *warnings) {
    Model anew = *model;
    ProjectionSpec grown = *spec;
    anew.began_before_format_3 = false;
    grown.j = distribution_constant(mean);
    if (!scheme_for(model, spec).engine->has_residuals && scheme_for(&anew, &grown).engine->has_residuals &&
        learning_has_fine_term(&spec->rule, mean, 4e-6))
        warnings_add(
            warnings,
            "projection '%s': a term of its rule is too small a step for float32 weights near %.3g, and may "
            "be rounded "
            "away; a run that starts with weights of this size, as with start_from, adds it up more finely",
            spec->name, mean);
}
