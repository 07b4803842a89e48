/* Asks a population for a channel's current, or works out a source's part of a shared one. */
#include "network/currents.h"

static const OutgoingRows *outgoing_of(const Network *network, int k) {
    return &network->outgoing[network->projections[k].place.rows];
}

double shared_current_total(const Network *network, int k) {
    const Projection *projection = &network->projections[k];
    if (has_own_delays(projection->spec))
        return projection->place.current * delayed_total(network->delayed_currents, projection);
    return projection->place.current *
           shared_total(outgoing_of(network, k)->shared, projection->place.source, projection->place.channel);
}

CurrentProbe current_probe_create(Pool *pool, const Network *network, int channel, uint32_t cell) {
    CurrentProbe probe = {network, channel, cell};
    if (!current_is_shared(network, channel))
        return probe;
    if (has_own_delays(network->projections[channel].spec)) {
        probe.delayed = delayed_probe_create(network->delayed_currents, &network->projections[channel], cell);
        return probe;
    }
    const OutgoingRows *outgoing = outgoing_of(network, channel);
    const RowPlace *place = &network->projections[channel].place;
    VECTOR(uint32_t) rows = {0};
    for (uint32_t row = outgoing->first_rows[place->source]; row < outgoing->first_rows[place->source + 1];
         row++)
        if (bit_row_has(bit_row(&outgoing->rows, row), outgoing->first_cells[place->channel] + cell))
            PUSH(rows, row);
    probe.rows = (CellList){rows.count, pool_copy(pool, rows.items, rows.count, sizeof *rows.items)};
    free(rows.items);
    return probe;
}

float current_probe_read(const CurrentProbe *probe) {
    const Network *network = probe->network;
    const Population *population =
        &network->populations[model_channel_target(network->model, probe->channel)];
    if (!current_is_shared(network, probe->channel))
        return population->kind->current_of(population, network->channels[probe->channel], probe->cell);
    if (probe->delayed)
        return (float)(network->projections[probe->channel].place.current *
                       delayed_probe_read(network->delayed_currents, probe->delayed));
    return (float)(network->projections[probe->channel].place.current *
                   shared_sum_of_rows(outgoing_of(network, probe->channel)->shared, probe->rows.cells,
                                      probe->rows.count));
}
