/* The stages of a step, in order. docs/simulation.md gives their equations. */
#include "sim/step.h"

/* Each cell integrates its currents over dt. Those that reach the threshold fire and are reset. */
static void advance_cells(Simulation *simulation) {
    network_advance(&simulation->network);
}

static void watch_conductances(Simulation *simulation) {
    conductances_observe(&simulation->conductances);
}

/* Now and then, the currents that the cells have just used are added up. */
static void sample_currents(Simulation *simulation) {
    totals_sample_currents(&simulation->totals);
}

/* The next step, from this one on, after which single weights are recorded. */
static int64_t next_weight_reading(const Model *model, int64_t step) {
    int64_t next = INT64_MAX;
    for (size_t i = model->snapshot_count; i-- > 0 && model_steps(model, model->snapshot_times[i]) >= step;)
        next = model_steps(model, model->snapshot_times[i]);
    for (int k = 0; k < model->projection_count; k++)
        if (model->projections[k].dendritic_delay > 0 &&
            model_period(model, model_period_at(model, step))->projections[k].traced_count)
            next = LESSER(next, model_next_trace(model, step));
    int period = model_period_at(model, step);
    if (period < model->earlier_count)
        next = LESSER(next, model_steps(model, model->earlier[period].until));
    if (model->subset_count)
        next = LESSER(next, model_next_multiple(model, step, offsetof(RecordSettings, subset_interval)));
    return next;
}

/* Behind a dendritic delay, a rule catches up only once the spikes are exchanged. */
static bool rules_must_catch_up(Simulation *simulation) {
    const Network *network = &simulation->network;
    if (network->has_dendritic_delays && simulation->weight_reading < network->step)
        simulation->weight_reading = next_weight_reading(network->model, network->step);
    return simulation->weight_reading == network->step;
}

/* Whether something will look at all spikes so far, after this step. */
static bool spikes_are_wanted(Simulation *simulation) {
    int64_t step = simulation->network.step;
    if (simulation->mean_reading < step)
        simulation->mean_reading =
            model_next_multiple(simulation->network.model, step, offsetof(RecordSettings, interval));
    return step == simulation->mean_reading || period_is_due(&simulation->limit_windows, step) ||
           statistics_read_at(&simulation->statistics, step) || step == simulation->pause ||
           rules_must_catch_up(simulation);
}

/* Each rank knows only which of its own cells fired, and tells the others. With delays it need not do so at
 * once. */
static void send_spikes(Simulation *simulation) {
    exchange_send(&simulation->exchange, &simulation->network,
                  simulation->exchange.longest_wait == 1 || spikes_are_wanted(simulation));
}

/* Every rank draws the same input spikes for itself, so these need not wait for the exchange. */
static void draw_inputs(Simulation *simulation) {
    network_draw_inputs(&simulation->network);
}

static void deliver_inputs(Simulation *simulation) {
    network_deliver_input_rows(&simulation->network);
}

static void receive_spikes(Simulation *simulation) {
    exchange_receive(&simulation->exchange, &simulation->network);
}

/* Each spike adds its synapses' weights to the currents of their targets. */
static void deliver(Simulation *simulation) {
    network_deliver_static(&simulation->network);
}

/* A plastic synapse does the same, and then its rule changes its weight. */
static void learn(Simulation *simulation) {
    network_deliver_plastic(&simulation->network);
}

static void observe(Simulation *simulation) {
    for (int64_t step = simulation_first_new_step(simulation); step <= simulation->network.step; step++) {
        totals_count_spikes(&simulation->totals, step);
        statistics_observe(&simulation->statistics, step);
    }
}

static bool always(const Simulation *simulation) {
    (void)simulation;
    return true;
}

static bool is_sampled(const Simulation *simulation) {
    return samples_currents_after(simulation->network.step - 1);
}

static bool has_inputs(const Simulation *simulation) {
    return simulation->network.model->group_count > simulation->network.model->population_count;
}

static bool has_inputs_or_drives(const Simulation *simulation) {
    return has_inputs(simulation) || simulation->network.model->drive_count;
}

static bool exchanges(const Simulation *simulation) {
    return simulation->exchange.is_due;
}

static bool learns(const Simulation *simulation) {
    return simulation->network.learns;
}

/* A stage is left out where it has nothing to do, as reading the clock would be much of a small network's
 * step. */
static const struct {
    void (*take)(Simulation *simulation);
    bool (*is_needed)(const Simulation *simulation);
    Phase phase; /* that its time counts to */
} stages[] = {
    {advance_cells, always, TIME_CELLS},
    {watch_conductances, always, TIME_CELLS},
    {send_spikes, always, TIME_CELLS},
    {sample_currents, is_sampled, TIME_OUTPUT},
    {draw_inputs, has_inputs_or_drives, TIME_INPUTS},
    {deliver_inputs, has_inputs, TIME_STATIC},
    {receive_spikes, exchanges, TIME_WAITING},
    {deliver, always, TIME_STATIC},
    {learn, learns, TIME_PLASTIC},
    {observe, always, TIME_OUTPUT},
};

unsigned simulation_step(Simulation *simulation, unsigned requests) {
    exchange_attach(&simulation->exchange, requests, simulation->stopwatch.seconds[TIME_WAITING]);
#pragma GCC unroll 16
    for (size_t i = 0; i < LENGTH(stages); i++) {
        if (!stages[i].is_needed(simulation))
            continue;
        if (stages[i].phase != simulation->stopwatch.running)
            stopwatch_turn_to(&simulation->stopwatch, stages[i].phase);
        stages[i].take(simulation);
    }
    return simulation->exchange.requests;
}
