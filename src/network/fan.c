#include "network/fan.h"

#include <string.h>

void fan_create(Fan *fan, Pool *pool, const Model *model, int source, Projection *projections) {
    *fan = (Fan){.members = NEW(pool, Projection *, model->projection_count)};
    for (Projection *projection = projections; projection < projections + model->projection_count;
         projection++) {
        if (projection->scheme != &scheme_bit_rows || projection->spec->from != source)
            continue;
        fan->members[fan->member_count++] = projection;
        fan->kernels = projection->kernels;
        fan->rows.row_bytes += bit_row_bytes(projection->posts.count);
    }
    fan->rows.bits = pool_alloc(pool, model->groups[source].size, fan->rows.row_bytes);
    fan->counts = NEW(pool, uint8_t, 8 * fan->rows.row_bytes);
    size_t offset = 0;
    for (int m = 0; m < fan->member_count; m++) {
        Projection *member = fan->members[m];
        member->synapse_count = bit_rows_draw(&fan->rows, offset, &member->wiring, member->posts);
        member->channel->counts = fan->counts + 8 * offset;
        offset += bit_row_bytes(member->posts.count);
    }
}

/* The start of the first few rows; the kernel fetches the rest as it goes. */
void fan_prefetch(const Fan *fan, const Spikes *spikes) {
    for (size_t offset = 0; offset < LESSER(fan->rows.row_bytes, ROW_PREFETCH_BYTES); offset += CHUNK_BYTES)
        for (size_t i = 0; i < LESSER(spikes->count, ROWS_PER_PASS); i++)
            __builtin_prefetch(bit_row(&fan->rows, spikes->items[i]) + offset);
}

/* Counts at most MAX_COUNT spikes at a time, so that no byte overflows. */
void fan_deliver(const Fan *fan, const Spikes *spikes) {
    if (!spikes->count)
        memset(fan->counts, 0, 8 * fan->rows.row_bytes);
    for (size_t first = 0; fan->member_count && first < spikes->count; first += MAX_COUNT) {
        for (int m = 0; first && m < fan->member_count; m++)
            fan->kernels->settle_counts(fan->members[m]->channel, fan->members[m]->posts.count);
        const uint8_t *rows[MAX_COUNT];
        size_t count = LESSER(spikes->count - first, MAX_COUNT);
        for (size_t i = 0; i < count; i++)
            rows[i] = bit_row(&fan->rows, spikes->items[first + i]);
        fan->kernels->count_rows(fan->counts, rows, count, fan->rows.row_bytes);
    }
}
