/* Joins bit rows, and counts spikes through them. */
#include "network/synapses/outgoing_rows.h"

#include <string.h>

static int place_source(OutgoingRows *outgoing, const Projection *member) {
    int s = 0;
    while (s < outgoing->source_count && outgoing->sources[s] != member->spec->from)
        s++;
    if (s == outgoing->source_count) {
        outgoing->sources[outgoing->source_count++] = member->spec->from;
        outgoing->first_rows[s + 1] = outgoing->first_rows[s] + member->wiring.pre_count;
    }
    return s;
}

static int place_channel(OutgoingRows *outgoing, Projection *member) {
    int c = 0;
    while (c < outgoing->channel_count && outgoing->owners[c]->channel != member->channel)
        c++;
    if (c == outgoing->channel_count) {
        outgoing->owners[outgoing->channel_count++] = member;
        outgoing->first_cells[c + 1] = outgoing->first_cells[c] + bit_row_cells(member->posts.count);
    }
    return c;
}

static void draw_rows(OutgoingRows *outgoing, int source, Projection *const *members, int member_count) {
    Pool pool = {0};
    uint64_t *words = pool_alloc(&pool, 1, outgoing->rows.row_bytes);
    Projection **own_members = NEW(&pool, Projection *, member_count);
    int count = 0;
    for (int m = 0; m < member_count; m++)
        if (members[m]->place.source == source)
            own_members[count++] = members[m];
    for (uint32_t row = outgoing->first_rows[source]; row < outgoing->first_rows[source + 1]; row++) {
        for (int m = 0; m < count; m++) {
            Projection *member = own_members[m];
            uint64_t *own = words + outgoing->first_cells[member->place.channel] / 64;
            wiring_bits(&member->wiring, row - outgoing->first_rows[source], member->posts, own);
            uint32_t degree = outgoing->kernels->count_bits(own, bit_row_cells(member->posts.count) / 64);
            member->synapse_count += degree;
            if (outgoing->shared)
                outgoing->shared
                    ->degrees[(size_t)row * (size_t)outgoing->channel_count + (size_t)member->place.channel] =
                    degree;
        }
        outgoing->kernels->pack_row(outgoing->rows.bits + row * outgoing->rows.row_bytes, words,
                                    outgoing->rows.row_bytes);
    }
    pool_free(&pool);
}

void outgoing_rows_create(OutgoingRows *outgoing, Pool *pool, Projection *const *members, int member_count) {
    *outgoing = (OutgoingRows){.lag = members[0]->lags.delivery,
                               .kernels = members[0]->kernels,
                               .sources = NEW(pool, int, member_count),
                               .first_rows = NEW(pool, uint32_t, member_count + 1),
                               .owners = NEW(pool, Projection *, member_count),
                               .first_cells = NEW(pool, size_t, member_count + 1)};
    for (int m = 0; m < member_count; m++) {
        members[m]->place.source = place_source(outgoing, members[m]);
        members[m]->place.channel = place_channel(outgoing, members[m]);
    }
    outgoing->rows.row_bytes = bit_row_bytes(outgoing->first_cells[outgoing->channel_count]);
    outgoing->rows.bits =
        pool_alloc(pool, outgoing->first_rows[outgoing->source_count], outgoing->rows.row_bytes);
    outgoing->counts = NEW(pool, uint8_t, 8 * outgoing->rows.row_bytes);
    for (int c = 0; c < outgoing->channel_count; c++)
        outgoing->owners[c]->channel->counts = outgoing->counts + outgoing->first_cells[c];
    if (members[0]->place.shares)
        outgoing->shared = shared_currents_create(pool, outgoing->first_rows, outgoing->source_count,
                                                  outgoing->channel_count, members[0]->channel->decay);
    for (int s = 0; s < outgoing->source_count; s++)
        draw_rows(outgoing, s, members, member_count);
}

void outgoing_rows_take(OutgoingRows *outgoing, int source, const Spikes *spikes) {
    outgoing->arriving = outgoing->source_count > 1 ? &outgoing->gathered : spikes;
    outgoing->gathered.count = source ? outgoing->gathered.count : 0;
    if (outgoing->source_count > 1)
        for (size_t i = 0; i < spikes->count; i++)
            PUSH(outgoing->gathered, outgoing->first_rows[source] + spikes->items[i]);
}

/* The start of the first few rows; the kernel fetches the rest as it goes. */
void outgoing_rows_prefetch(const OutgoingRows *outgoing) {
    const Spikes *spikes = outgoing->arriving;
    for (size_t offset = 0; offset < LESSER(outgoing->rows.row_bytes, ROW_PREFETCH_BYTES);
         offset += CHUNK_BYTES)
        for (size_t i = 0; i < LESSER(spikes->count, ROWS_PER_PASS); i++)
            __builtin_prefetch(bit_row(&outgoing->rows, spikes->items[i]) + offset);
    if (outgoing->shared)
        shared_currents_prefetch(outgoing->shared, spikes);
}

/* Counts at most MAX_COUNT spikes at a time, so that no byte overflows. */
void outgoing_rows_deliver(const OutgoingRows *outgoing) {
    const Spikes *spikes = outgoing->arriving;
    if (!spikes->count)
        memset(outgoing->counts, 0, 8 * outgoing->rows.row_bytes);
    for (size_t first = 0; first < spikes->count; first += MAX_COUNT) {
        if (first)
            for (int c = 0; c < outgoing->channel_count; c++)
                outgoing->kernels->absorb_counts(outgoing->owners[c]->channel,
                                                 outgoing->owners[c]->posts.count);
        const uint8_t *rows[MAX_COUNT];
        size_t count = LESSER(spikes->count - first, MAX_COUNT);
        for (size_t i = 0; i < count; i++)
            rows[i] = bit_row(&outgoing->rows, spikes->items[first + i]);
        outgoing->kernels->count_rows(outgoing->counts, rows, count, outgoing->rows.row_bytes);
    }
    if (outgoing->shared)
        shared_currents_step(outgoing->shared, spikes);
}
