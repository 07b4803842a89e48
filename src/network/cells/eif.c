/* The paper's cell: exponential integrate-and-fire, with currents that decay exponentially. */
#include "kernels/membrane.h"
#include "network/cells/cell_kind.h"

static bool suits(const Model *model, int population) {
    bool suitable = neuron_is_plain_eif(&model->groups[population].neuron);
    for (int k = 0; suitable && k < model_channel_count(model); k++) {
        const Synapse *synapse = model_channel_synapse(model, k);
        suitable = model_channel_target(model, k) != population ||
                   (synapse_is_one_exponential(synapse) && synapse->unit != WEIGHT_NS);
    }
    return suitable;
}

static void inject(Population *population, double current) {
    const Neuron *neuron = &population->group->neuron;
    population->cells.membrane = membrane_of(neuron, population->model->dt, current);
    population->cells.membrane.steep |= neuron->has_v_init && neuron->v_init.high > neuron->v_th;
}

static void advance(Population *population, int64_t step) {
    enum { FLUSH_STEPS = 512 };
    population->fired.count = population->kernels->advance_eif(&population->cells, population->fired.items);
    for (int c = 0; (step + 1) % FLUSH_STEPS == 0 && c < population->cells.channel_count; c++)
        flush_tiny(population->cells.channels[c].stored, population->cells.count);
}

static int64_t total_current(const Population *population, const Channel *channel, bool as_used) {
    Channel seen = as_used ? channel_as_used(channel) : *channel;
    return population->kernels->sum_current(&seen, population->cells.count);
}

static float current_of(const Population *population, const Channel *channel, uint32_t cell) {
    (void)population;
    return channel_current_of(channel, cell);
}

const CellKind cells_eif = {suits, inject, advance, total_current, current_of};
