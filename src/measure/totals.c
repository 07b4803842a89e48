/* Counts spikes and samples currents as the run goes. */
#include "measure/totals.h"

#include "network/currents.h"

void totals_create(Totals *totals, Pool *pool, const Team *team, const Network *network) {
    *totals = (Totals){.team = team,
                       .network = network,
                       .currents = NEW(pool, ExactSum, model_channel_count(network->model)),
                       .spikes = NEW(pool, double, selection_count(network->model)),
                       .memberships = NEW(pool, Membership, network->model->group_count),
                       .sampled.items = NEW(pool, int, model_channel_count(network->model)),
                       .sums = NEW(pool, ExactSum, model_channel_count(network->model)),
                       .new_spikes = NEW(pool, double, selection_count(network->model)),
                       .mean_currents = NEW(pool, double, model_channel_count(network->model))};
    for (int k = 0; k < model_channel_count(network->model); k++)
        if (current_is_known(network, k))
            totals->sampled.items[totals->sampled.count++] = k;
    for (int g = 0; g < network->model->group_count; g++)
        totals->memberships[g] = membership_of(pool, network->model, g);
    for (int i = 0; i < network->outgoing_count; i++) {
        const SharedCurrents *shared = network->outgoing[i].shared;
        if (shared)
            team_add_counts(team, shared->degrees,
                            shared->first_rows[shared->source_count] * shared->channel_count);
    }
    for (int s = 0; s < network->delayed.source_count; s++) {
        const DelayedSource *source = &network->delayed.sources[s];
        if (source->sums)
            team_add(team, (uint64_t *)source->sums, (size_t)source->size * (size_t)source->member_count);
    }
}

static ExactSum total_current(const Network *network, int k, bool as_used) {
    if (current_is_shared(network, k)) {
        ExactSum total = 0;
        exact_add(&total, network->share.rank == 0 ? shared_current_total(network, k) : 0);
        return total;
    }
    const Population *population = &network->populations[model_channel_target(network->model, k)];
    return (ExactSum)population->kind->total_current(population, network->channels[k], as_used) *
           (1 << (EXACT_FRACTION_BITS - CURRENT_SUM_BITS));
}

void totals_sample_currents(Totals *totals) {
    const Network *network = totals->network;
    EACH_INDEX (k, totals->sampled)
        totals->currents[k] += total_current(network, k, true);
    totals->samples++;
}

void totals_count_spikes(Totals *totals, int64_t step) {
    for (int g = 0; g < totals->network->model->group_count; g++) {
        const Spikes *spikes = network_spikes(totals->network, g, step);
        const Membership *membership = &totals->memberships[g];
        totals->spikes[g] += (double)spikes->count;
        if (membership->count)
            for (size_t i = 0; i < spikes->count; i++)
                for (size_t m = membership->starts[spikes->items[i]];
                     m < membership->starts[spikes->items[i] + 1]; m++)
                    totals->spikes[membership->selections[membership->places[m]]]++;
    }
}

void totals_take(const Totals *totals, double *reading) {
    const Model *model = totals->network->model;
    double samples = totals->samples - reading[READING_SAMPLES], *last_spikes = reading + READING_SPIKES;
    double *last_currents = last_spikes + selection_count(model);
    ExactSum *sum = totals->sums;
    /* A span too short to hold a sample gets the current at its end. */
    EACH_INDEX (k, totals->sampled)
        *sum++ = samples > 0 ? totals->currents[k] : total_current(totals->network, k, false);
    team_add_exact(totals->team, sum = totals->sums, (size_t)totals->sampled.count);
    EACH_INDEX (k, totals->sampled) {
        double total = exact_value(*sum++);
        totals->mean_currents[k] = (samples > 0 ? (total - last_currents[k]) / samples : total) /
                                   model->groups[model_channel_target(model, k)].size;
        last_currents[k] = samples > 0 ? total : last_currents[k];
    }
    for (int g = 0; g < selection_count(model); g++) {
        totals->new_spikes[g] = totals->spikes[g] - last_spikes[g];
        last_spikes[g] = totals->spikes[g];
    }
    reading[READING_STEP] = (double)totals->network->step;
    reading[READING_SAMPLES] = totals->samples;
}

void totals_list_state(Totals *totals, State *state) {
    const Model *model = totals->network->model;
    size_t count = (size_t)model_channel_count(model);
    bool leads = team_leads(totals->team);
    /* Rank 0 takes over the other ranks' parts. */
    team_add_exact(totals->team, totals->currents, count);
    if (!leads)
        for (size_t k = 0; k < count; k++)
            totals->currents[k] = 0;
    state_add(state, "meter", "currents",
              (StateArray){.element = ELEMENT_U64,
                           .values = totals->currents,
                           .total = 2 * count,
                           .count = leads ? 2 * count : 0});
    state_add(state, "meter", "spikes",
              replicated_array(ELEMENT_F64, totals->spikes, (uint64_t)selection_count(model)));
    state_add(state, "meter", "samples", replicated_array(ELEMENT_F64, &totals->samples, 1));
}
