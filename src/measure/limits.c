/* Telling when a run has run away. */
#include "measure/limits.h"

void limits_create(Limits *limits, Pool *pool, const Totals *totals) {
    const Model *model = totals->network->model;
    *limits = (Limits){totals,
                       {model_steps(model, model->limit_window)},
                       NEW(pool, double, model->population_count),
                       NEW(pool, double, model->population_count + model->projection_count)};
}

void limits_list_state(Limits *limits, State *state) {
    state_add(state, "limits", "spikes",
              replicated_array(ELEMENT_F64, limits->spikes_at_last_check,
                               (uint64_t)limits->totals->network->model->population_count));
}

static bool check_weight(const Model *model, int k, double largest, double time, Error *error) {
    if (largest <= model->max_weight)
        return true;
    const char *name = model->projections[k].name;
    if (!isfinite(largest))
        return FAIL(error, STATUS_RUNAWAY,
                    "runaway weights: projection '%s' has a weight that is not finite at %g s", name,
                    time / 1000);
    return FAIL(error, STATUS_RUNAWAY,
                "runaway weights: projection '%s' reached |j| = %.4g by %g s, past limits.max_weight (%g)",
                name, largest, time / 1000, model->max_weight);
}

/* A window's count only grows, so once it is past the limit the rest of the window cannot help. */
static bool check_rates(const Limits *limits, Error *error) {
    const Network *network = limits->totals->network;
    const Model *model = network->model;
    for (int g = 0; g < model->population_count; g++) {
        double spikes = limits->totals->spikes[g] - limits->spikes_at_last_check[g];
        if (spikes <= model->max_rate * model->limit_window * model->groups[g].size)
            continue;
        int64_t window = limits->checks.steps, end = next_multiple(network->step - 1, window);
        double span = model_time(model, network->step - (end - window));
        if (end <= model_steps(model, model->duration))
            return FAIL(error, STATUS_RUNAWAY,
                        "runaway activity: population '%s' fired at %.4g Hz over the %g ms up to %g s, past "
                        "limits.max_rate (%g Hz over %g ms)",
                        model->groups[g].name, 1000 * spikes / model->groups[g].size / span, span,
                        model_time(model, network->step) / 1000, 1000 * model->max_rate, model->limit_window);
    }
    return error_none(error);
}

static bool are_finite(const float *values, uint32_t count) {
    uint32_t finite = 0;
    for (uint32_t i = 0; i < count; i++)
        finite += fabsf(values[i]) < INFINITY;
    return finite == count;
}

/* One more than the number of the last variable that is not finite in some cell, or 0. */
static int find_lost_variable(const Population *population) {
    int k = MAX_CELL_VARIABLES;
    while (k > 0 &&
           (!population->states[k - 1] || are_finite(population->states[k - 1], population->cells.count)))
        k--;
    return k;
}

static void fail_for_variable(const Model *model, const Group *group, int k, double time, Error *error) {
    if (group->neuron.equations)
        error_set(error, STATUS_RUNAWAY,
                  "runaway equations: '%s' is not finite in a cell of '%s' at %g s; a step of dt = %g ms may "
                  "be too long for them, or they may divide by 0 or take the root or the logarithm of a "
                  "negative number",
                  neuron_variable_name(&group->neuron, k), group->name, time / 1000, model->dt);
    else
        error_set(error, STATUS_RUNAWAY,
                  "runaway weights or currents: a voltage in population '%s' is not finite at %g s",
                  group->name, time / 1000);
}

bool limits_hold(Limits *limits, Error *error) {
    const Network *network = limits->totals->network;
    const Model *model = network->model;
    if (!period_is_due(&limits->checks, network->step))
        return network->exchanged < network->step || check_rates(limits, error);
    double time = model_time(model, network->step), *worst = limits->worst;
    double *weights = worst + model->population_count;
    for (int g = 0; g < model->population_count; g++)
        worst[g] = find_lost_variable(&network->populations[g]);
    for (int k = 0; k < model->projection_count; k++)
        weights[k] = network->projections[k].largest_weight;
    team_max(limits->totals->team, worst, (size_t)model->population_count + (size_t)model->projection_count);
    for (int k = 0; k < model->projection_count; k++)
        check_weight(model, k, weights[k], time, error);
    for (int g = 0; g < model->population_count; g++)
        if (worst[g] > 0)
            fail_for_variable(model, &model->groups[g], (int)worst[g] - 1, time, error);
    check_rates(limits, error);
    for (int g = 0; g < model->population_count; g++)
        limits->spikes_at_last_check[g] = limits->totals->spikes[g];
    return error_none(error);
}

bool measured_within_limits(const Model *model, const Measured *measured, Error *error) {
    for (int k = 0; k < model->projection_count; k++)
        if (is_plastic(&model->projections[k]))
            check_weight(model, k, fmax(-measured->j_low[k], measured->j_high[k]), *measured->stop, error);
    return error_none(error);
}
