/* Delivers spikes through the delayed rows, in either layout. */
#include "network/synapses/delayed_words.h"

/* The source's spikes whose shortest delay is over at a step. */
static const Spikes *entering(const DelayedSource *source, const History *histories, int64_t step) {
    return history_at(&histories[source->group], step - source->lag);
}

static void prefetch_bytes(const void *first, size_t bytes) {
    for (size_t at = 0; at < bytes + CACHE_LINE; at += CACHE_LINE)
        __builtin_prefetch((const char *)first + at);
}

void delayed_rows_prefetch(const DelayedRows *rows, const History *histories, int64_t step) {
    for (const DelayedSource *source = rows->sources; source < rows->sources + rows->source_count; source++) {
        const Spikes *spikes = entering(source, histories, step);
        for (size_t i = 0; i < spikes->count; i++)
            __builtin_prefetch(source->starts + spikes->items[i]);
    }
}

static float *slot_at(const DelayedRows *rows, int64_t step) {
    int64_t slots = (int64_t)rows->slots;
    return rows->arrivals + (size_t)((step % slots + slots) % slots) * place_count(rows);
}

/* Leaves out the first `past` delays, which were over before a checkpoint. */
static void add_to_ring(const DelayedRows *rows, const DelayedSource *source, const Spikes *spikes,
                        int64_t step, uint32_t past) {
    const size_t size = rows->slots * place_count(rows), now = (size_t)(slot_at(rows, step) - rows->arrivals);
    float *ring = rows->arrivals;
    for (size_t i = 0; i < spikes->count; i++) {
        const RingSynapse *synapse = ring_row(source, spikes->items[i]),
                          *end = ring_row(source, spikes->items[i] + 1);
        while (past && synapse < end && synapse->offset / place_count(rows) < past)
            synapse++;
        for (; synapse < end; synapse++) {
            size_t at = now + synapse->offset;
            ring[at < size ? at : at - size] += synapse->weight;
        }
    }
}

static void add_flights(DelayedRows *rows, const DelayedSource *source, const Spikes *spikes, int64_t step,
                        uint32_t past) {
    for (size_t i = 0; i < spikes->count; i++) {
        const uint16_t *bundle = source->words + source->starts[spikes->items[i]];
        while (bundle[COUNT] && bundle[DELAY] < past)
            bundle = next_bundle(bundle);
        if (bundle[COUNT])
            PUSH(rows->flights, (SpikeInFlight){bundle, (uint32_t)step, bundle[DELAY], bundle[COUNT]});
    }
}

static void take_spikes(DelayedRows *rows, const DelayedSource *source, const Spikes *spikes, int64_t step,
                        uint32_t past) {
    if (rows->has_ring)
        add_to_ring(rows, source, spikes, step, past);
    else
        add_flights(rows, source, spikes, step, past);
}

static void add_bundle(float *arrivals, const uint16_t *bundle) {
    enum { ROUND = 8 };
    const size_t count = bundle[COUNT];
    const uint16_t *places = bundle + HEADER_WORDS;
    arrivals += (size_t)bundle[BLOCK] << BLOCK_SHIFT;
    size_t i = 0;
    for (; i + ROUND <= count; i += ROUND)
#pragma GCC unroll 8
        for (size_t k = 0; k < ROUND; k++)
            arrivals[places[i + k]] += weight_in(bundle, count, i + k);
    for (; i < count; i++)
        arrivals[places[i]] += weight_in(bundle, count, i);
}

static void deliver_flights(DelayedRows *rows, uint32_t now) {
    enum { AHEAD = 6, MAX_PREFETCHED = 1024 };
    SpikeInFlight *flights = rows->flights.items;
    size_t count = rows->flights.count, kept = 0;
    for (size_t i = 0; i < count; i++) {
        const SpikeInFlight *coming = &flights[LESSER(i + AHEAD, count - 1)];
        if (coming->entered + coming->delay == now)
            prefetch_bytes(
                coming->bundle,
                LESSER(sizeof(uint16_t) * (2 * HEADER_WORDS + WORDS_PER_SYNAPSE * (size_t)coming->count),
                       MAX_PREFETCHED));
        SpikeInFlight flight = flights[i];
        while (flight.count && flight.entered + flight.delay == now) {
            add_bundle(rows->arrivals, flight.bundle);
            flight.bundle = next_bundle(flight.bundle);
            flight.count = flight.bundle[COUNT];
            flight.delay = flight.bundle[DELAY];
        }
        flights[kept] = flight;
        kept += flight.count > 0;
    }
    rows->flights.count = kept;
}

void delayed_rows_deliver(DelayedRows *rows, const History *histories, int64_t step) {
    enum { MAX_PREFETCHED = 512 };
    const DelayedSource *sources = rows->sources, *end = sources + rows->source_count;
    for (const DelayedSource *source = sources; source < end; source++) {
        const Spikes *spikes = entering(source, histories, step);
        for (size_t i = 0; i < spikes->count; i++) {
            const uint64_t *starts = source->starts + spikes->items[i];
            prefetch_bytes(source->words + starts[0],
                           rows->has_ring ? LESSER((starts[1] - starts[0]) * sizeof(uint16_t), MAX_PREFETCHED)
                                          : 0);
        }
    }
    for (const DelayedSource *source = sources; source < end; source++)
        take_spikes(rows, source, entering(source, histories, step), step, 0);
    deliver_flights(rows, (uint32_t)step);
    float *due = slot_at(rows, step);
    for (int c = 0; c < rows->channel_count; c++) {
        const Projection *owner = rows->owners[c];
        rows->kernels->take_arrivals(owner->channel->stored, due + rows->first_places[c],
                                     (float)owner->current_per_j, owner->posts.count);
    }
}

void delayed_rows_restored(DelayedRows *rows, const History *histories, int64_t now) {
    rows->flights.count = 0;
    memset(rows->arrivals, 0, rows->slots * place_count(rows) * sizeof *rows->arrivals);
    uint32_t longest = 0;
    for (int s = 0; s < rows->source_count; s++)
        longest = GREATER(longest, rows->sources[s].delay_count);
    for (uint32_t past = longest - 1; past > 0; past--)
        for (const DelayedSource *source = rows->sources; source < rows->sources + rows->source_count;
             source++)
            if (past < source->delay_count)
                take_spikes(rows, source, entering(source, histories, now + 1 - past), now + 1 - past, past);
}
