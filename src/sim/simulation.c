#include "sim/simulation.h"

#include "base/clock.h"

const char *const phase_names[TIME_PHASES] = {"cells",   "inputs",   "static_delivery", "plastic_delivery",
                                              "waiting", "transfer", "output"};

void simulation_create(Simulation *simulation, const Team *team, const Model *model, const Kernels *kernels) {
    *simulation = (Simulation){.team = team, .checks = {model_steps(model, model->limit_window)}};
    Pool *pool = &simulation->pool;
    network_create(&simulation->network, model, team->share, kernels);
    exchange_create(&simulation->exchange, team, model);
    meter_create(&simulation->meter, pool, team, &simulation->network);
    statistics_create(&simulation->statistics, pool, &simulation->meter);
    simulation->spikes_at_last_check = NEW(pool, double, model->population_count);
    simulation->samples = NEW(pool, WeightSample, model->projection_count);
    for (int k = 0; k < model->projection_count; k++)
        if (is_plastic(&model->projections[k]))
            weight_sample_create(&simulation->samples[k], &simulation->network.projections[k]);
}

void simulation_free(Simulation *simulation) {
    for (int k = 0; simulation->samples && k < simulation->network.model->projection_count; k++)
        weight_sample_free(&simulation->samples[k]);
    exchange_free(&simulation->exchange);
    network_free(&simulation->network);
    pool_free(&simulation->pool);
}

unsigned simulation_step(Simulation *simulation, unsigned requests) {
    Network *network = &simulation->network;
    double *mark = &simulation->mark, *seconds = simulation->seconds;
    clock_lap(mark, &seconds[TIME_OUTPUT]);
    network_advance(network);
    clock_lap(mark, &seconds[TIME_CELLS]);
    if (meter_sample_currents(&simulation->meter))
        clock_lap(mark, &seconds[TIME_OUTPUT]);
    exchange_start(&simulation->exchange, network, requests);
    double starting = clock_lap(mark, &seconds[TIME_WAITING]);
    network_draw_inputs(network);
    clock_lap(mark, &seconds[TIME_INPUTS]);
    network_deliver_input_rows(network);
    clock_lap(mark, &seconds[TIME_STATIC]);
    requests = exchange_finish(&simulation->exchange, network);
    exchange_took(&simulation->exchange, starting + clock_lap(mark, &seconds[TIME_WAITING]));
    network_deliver_static(network);
    clock_lap(mark, &seconds[TIME_STATIC]);
    if (network_deliver_plastic(network))
        clock_lap(mark, &seconds[TIME_PLASTIC]);
    meter_count_spikes(&simulation->meter);
    statistics_observe(&simulation->statistics);
    return requests;
}

void simulation_times(const Simulation *simulation, double *seconds) {
    for (int phase = 0; phase < TIME_PHASES; phase++)
        seconds[phase] = simulation->seconds[phase] / simulation->team->share.ranks;
    team_add_inexact(simulation->team, seconds, TIME_PHASES);
    seconds[TIME_TRANSFER] = simulation->exchange.transfer_seconds;
    seconds[TIME_WAITING] = fmax(seconds[TIME_WAITING] - seconds[TIME_TRANSFER], 0);
}

void simulation_list_state(Simulation *simulation, State *state) {
    const Model *model = simulation->network.model;
    for (int k = 0; k < model->projection_count; k++)
        team_max(simulation->team, &simulation->network.projections[k].largest_weight, 1);
    network_list_state(&simulation->network, state);
    meter_list_state(&simulation->meter, state);
    statistics_list_state(&simulation->statistics, state);
    state_add(
        state, "limits", "spikes",
        replicated_array(ELEMENT_F64, simulation->spikes_at_last_check, (uint64_t)model->population_count));
}

void simulation_restored(Simulation *simulation) {
    network_restored(&simulation->network);
    statistics_restored(&simulation->statistics);
}
