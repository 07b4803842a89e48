#include "sim/meter.h"

/* Often against the synaptic time constants, and seldom enough to cost about 1 % of a run. */
enum { SAMPLE_STEPS = 25 };

void meter_create(Meter *meter, Pool *pool, const Team *team, const Network *network) {
    *meter = (Meter){.team = team,
                     .network = network,
                     .currents = NEW(pool, ExactSum, network->model->projection_count),
                     .spikes = NEW(pool, double, network->model->group_count)};
}

static ExactSum total_current(const Network *network, int k, const Channel *channel) {
    return (ExactSum)network->kernels->sum_current(channel, network->projections[k].posts.count) *
           (1 << (EXACT_FRACTION_BITS - CURRENT_SUM_BITS));
}

bool meter_sample_currents(Meter *meter) {
    const Network *network = meter->network;
    if ((network->step - 1) % SAMPLE_STEPS != SAMPLE_STEPS / 2)
        return false;
    for (int k = 0; k < network->model->projection_count; k++) {
        Channel used = channel_as_used(network->projections[k].channel);
        meter->currents[k] += total_current(network, k, &used);
    }
    meter->samples++;
    return true;
}

void meter_count_spikes(Meter *meter) {
    for (int g = 0; g < meter->network->model->group_count; g++)
        meter->spikes[g] += (double)meter->network->spikes[g].count;
}

void meter_take(const Meter *meter, double *reading, double *spikes, double *currents) {
    const Model *model = meter->network->model;
    double samples = meter->samples - reading[READING_SAMPLES], *last_spikes = reading + READING_SPIKES;
    double *last_currents = last_spikes + model->group_count;
    ExactSum totals[MAX_PROJECTIONS];
    /* A span too short to hold a sample gets the current at its end. */
    for (int k = 0; k < model->projection_count; k++)
        totals[k] = samples > 0 ? meter->currents[k]
                                : total_current(meter->network, k, meter->network->projections[k].channel);
    team_add_exact(meter->team, totals, (size_t)model->projection_count);
    for (int k = 0; k < model->projection_count; k++) {
        double total = exact_value(totals[k]);
        currents[k] = (samples > 0 ? (total - last_currents[k]) / samples : total) /
                      model->groups[model->projections[k].to].size;
        last_currents[k] = samples > 0 ? total : last_currents[k];
    }
    for (int g = 0; g < model->group_count; g++) {
        spikes[g] = meter->spikes[g] - last_spikes[g];
        last_spikes[g] = meter->spikes[g];
    }
    reading[READING_STEP] = (double)meter->network->step;
    reading[READING_SAMPLES] = meter->samples;
}

void meter_list_state(Meter *meter, State *state) {
    const Model *model = meter->network->model;
    size_t count = (size_t)model->projection_count;
    bool leads = team_leads(meter->team);
    /* Rank 0 takes over the other ranks' parts. */
    team_add_exact(meter->team, meter->currents, count);
    for (size_t k = 0; !leads && k < count; k++)
        meter->currents[k] = 0;
    state_add(state, "meter", "currents",
              (StateArray){.element = ELEMENT_U64,
                           .values = meter->currents,
                           .total = 2 * count,
                           .count = leads ? 2 * count : 0});
    state_add(state, "meter", "spikes",
              replicated_array(ELEMENT_F64, meter->spikes, (uint64_t)model->group_count));
    state_add(state, "meter", "samples", replicated_array(ELEMENT_F64, &meter->samples, 1));
}
