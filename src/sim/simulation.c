/* Creates a simulation's parts, and lists their state for a checkpoint. */
#include "sim/simulation.h"

#include "network/plasticity/learning.h"

static void add_over_ranks(const void *team, ExactSum *sums, size_t count) {
    team_add_exact(team, sums, count);
}

void simulation_create(Simulation *simulation, const Team *team, const Model *model, const Kernels *kernels,
                       Route route, bool channels_apart) {
    *simulation = (Simulation){.team = team,
                               .limit_windows = {model_steps(model, model->limit_window)},
                               .pause = model_steps(model, model->duration)};
    Pool *pool = &simulation->pool;
    network_create(&simulation->network, model, team->share, kernels, channels_apart);
    exchange_create(&simulation->exchange, team, model, route);
    totals_create(&simulation->totals, pool, team, &simulation->network);
    statistics_create(&simulation->statistics, pool, &simulation->totals);
    limits_create(&simulation->limits, pool, &simulation->totals);
    conductances_create(&simulation->conductances, pool, team, &simulation->network);
    simulation->samples = NEW(pool, WeightSample, model->projection_count);
    for (int k = 0; k < model->projection_count; k++) {
        const Projection *projection = &simulation->network.projections[k];
        if (projection->learning)
            weight_sample_create(&simulation->samples[k], projection);
    }
    simulation_changed(simulation);
}

void simulation_changed(Simulation *simulation) {
    simulation->mean_reading = simulation->weight_reading = 0;
    for (int k = 0; k < simulation->network.stepped_count; k++) {
        const Learning *learning = simulation->network.stepped[k]->learning;
        if (learning && learning->every)
            learning->every->ranks = (RankSums){add_over_ranks, simulation->team};
    }
}

void simulation_free(Simulation *simulation) {
    if (simulation->samples)
        for (int k = 0; k < simulation->network.model->projection_count; k++)
            weight_sample_free(&simulation->samples[k]);
    exchange_free(&simulation->exchange);
    network_free(&simulation->network);
    pool_free(&simulation->pool);
}

void simulation_times(const Simulation *simulation, double *seconds) {
    for (int phase = 0; phase < TIME_PHASES; phase++)
        seconds[phase] = simulation->stopwatch.seconds[phase] / simulation->team->share.ranks;
    team_add_inexact(simulation->team, seconds, TIME_PHASES);
    seconds[TIME_TRANSFER] = simulation->exchange.transfer_seconds;
    seconds[TIME_WAITING] = fmax(seconds[TIME_WAITING] - seconds[TIME_TRANSFER], 0);
}

void simulation_list_state(Simulation *simulation, State *state) {
    const Model *model = simulation->network.model;
    for (int k = 0; k < model->projection_count; k++)
        if (is_plastic(&model->projections[k]))
            team_max(simulation->team, &simulation->network.projections[k].largest_weight, 1);
    network_list_state(&simulation->network, state);
    totals_list_state(&simulation->totals, state);
    statistics_list_state(&simulation->statistics, state);
    limits_list_state(&simulation->limits, state);
    conductances_list_state(&simulation->conductances, state);
}

void simulation_restored(Simulation *simulation) {
    network_restored(&simulation->network);
    statistics_restored(&simulation->statistics);
}
