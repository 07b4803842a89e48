/* Reorders synapses from rows to columns, a batch at a time. */
#include "network/synapses/transpose.h"

#include "network/wiring/delays.h"

#include <stdlib.h>
#include <string.h>

enum { BATCH_SYNAPSES = 1 << 21 };

/* A power of two, so that no batch straddles a block of the lists. */
uint32_t transposer_width(double p, uint32_t pre_count) {
    uint32_t width = 1, widest = 1U << lists_shape(p, pre_count, 1, (Slice){0}, 0).block_shift;
    while (width < widest && 2 * width * p * pre_count <= BATCH_SYNAPSES)
        width *= 2;
    return width;
}

Transposer transposer_of(const Projection *projection) {
    Transposer transposer = {.projection = projection,
                             .width = transposer_width(projection->spec->p, projection->wiring.pre_count)};
    transposer.starts = NEW(&transposer.pool, uint32_t, transposer.width + 2);
    transposer.room = wiring_room(&projection->wiring, transposer.width);
    transposer.scratch = NEW(&transposer.pool, float, transposer.room + PADDING);
    transposer.cursors = NEW(&transposer.pool, uint64_t, projection->lists.row_count);
    for (uint32_t pre = 0; pre < projection->lists.row_count; pre++)
        transposer.cursors[pre] = *lists_row(&projection->lists, pre);
    return transposer;
}

/* Puts the row's columns in the batch, counted from its first, in `columns`. */
static Segment find_run(Transposer *transposer, uint32_t pre, uint32_t *columns) {
    const Projection *projection = transposer->projection;
    Slice batch = transposer->columns;
    if (!projection->storage->has_lists) {
        batch.first += projection->posts.first;
        return (Segment){.begin = transposer->count,
                         .count = (uint32_t)wiring_targets(&projection->wiring, pre, batch, columns),
                         .first_cell = batch.first};
    }
    enum { AHEAD = 8 };
    const SynapseLists *lists = &projection->lists;
    uint32_t block = batch.first >> lists->block_shift, count = 0;
    if (pre + AHEAD < lists->row_count) {
        __builtin_prefetch(lists->targets + transposer->cursors[pre + AHEAD]);
        __builtin_prefetch(lists->targets + transposer->cursors[pre + AHEAD] + 32);
        __builtin_prefetch(lists_row(lists, pre + AHEAD) + block);
    }
    Segment segment = lists_segment(lists, pre, block);
    uint64_t begin = transposer->cursors[pre], end = segment.begin + segment.count;
    uint32_t skipped = batch.first - segment.first_cell;
    for (; begin + count < end && lists->targets[begin + count] - skipped < batch.count; count++)
        columns[count] = lists->targets[begin + count] - skipped;
    transposer->cursors[pre] += count;
    return (Segment){.begin = begin, .count = count, .first_cell = segment.first_cell};
}

bool transposer_next(Transposer *transposer) {
    const Projection *projection = transposer->projection;
    uint32_t first = transposer->columns.first + transposer->columns.count;
    if (first == projection->posts.count)
        return false;
    transposer->columns = (Slice){first, LESSER(projection->posts.count - first, transposer->width)};
    transposer->first += transposer->count;
    transposer->count = transposer->runs.count = transposer->run_rows.count = 0;
    const uint32_t sources = projection->wiring.pre_count,
                   rows = GREATER(projection->lists.row_count, sources);
    for (uint32_t pre = 0; pre < sources; pre++) {
        for (uint64_t row = pre; row < rows; row += sources) {
            RESERVE(transposer->places, transposer->count + transposer->room);
            Segment run = find_run(transposer, (uint32_t)row, transposer->places.items + transposer->count);
            if (run.count) {
                PUSH(transposer->runs, run);
                PUSH(transposer->run_rows, (uint32_t)row);
            }
            transposer->count += run.count;
        }
    }
    if (!projection->storage->has_lists && transposer->count) {
        RESERVE(transposer->targets, transposer->count);
        memcpy(transposer->targets.items, transposer->places.items, transposer->count * sizeof(uint32_t));
    }
    uint32_t *starts = memset(transposer->starts, 0, (transposer->width + 2) * sizeof *starts),
             *places = transposer->places.items;
    for (size_t i = 0; i < transposer->count; i++)
        starts[places[i] + 2]++;
    for (uint32_t column = 0; column < transposer->width; column++)
        starts[column + 2] += starts[column + 1];
    for (size_t i = 0; i < transposer->count; i++)
        places[i] = starts[places[i] + 1]++;
    return true;
}

void transposer_free(Transposer *transposer) {
    free(transposer->runs.items);
    free(transposer->run_rows.items);
    free(transposer->places.items);
    free(transposer->targets.items);
    wiring_rest(&transposer->projection->wiring);
    pool_free(&transposer->pool);
}

void transposer_sources(const Transposer *transposer, int32_t *batch) {
    const uint32_t *place = transposer->places.items;
    for (size_t r = 0; r < transposer->runs.count; r++)
        for (uint32_t i = 0; i < transposer->runs.items[r].count; i++)
            batch[*place++] =
                (int32_t)(transposer->run_rows.items[r] % transposer->projection->wiring.pre_count);
}

void transposer_weights(const Transposer *transposer, const TraceSpec *trace, float *batch) {
    const Projection *projection = transposer->projection;
    const uint32_t *place = transposer->places.items;
    float *j = transposer->scratch;
    for (size_t r = 0; r < transposer->runs.count; r++) {
        const Segment *run = &transposer->runs.items[r];
        if (trace)
            projection->engine->read_trace(projection, trace, transposer->run_rows.items[r], run, j);
        else if (projection->weights)
            projection_read(projection, transposer->run_rows.items[r], run, j);
        else if (!projection->storage->counts)
            wiring_weights(&projection->wiring, transposer->run_rows.items[r], run->first_cell,
                           transposer->targets.items + run->begin, run->count, j);
        for (uint32_t i = 0; i < run->count; i++)
            batch[*place++] = projection->storage->counts ? (float)projection->spec->j.mean : j[i];
    }
}

void transposer_write_weights(const Transposer *transposer, Projection *projection, const float *batch) {
    const uint32_t *place = transposer->places.items;
    for (const Segment *run = transposer->runs.items; run < transposer->runs.items + transposer->runs.count;
         run++) {
        for (uint32_t i = 0; i < run->count; i++)
            projection_note_weight(projection, transposer->scratch[i] = batch[*place++]);
        projection->engine->write(projection, run, transposer->scratch);
    }
}

void transposer_delays(const Transposer *transposer, float *batch) {
    const Projection *projection = transposer->projection;
    const uint32_t *place = transposer->places.items;
    Pool pool = {0};
    Delays delays = delays_create(&pool, projection->model, projection->spec);
    uint16_t *drawn = NEW(&pool, uint16_t, transposer->room);
    for (size_t r = 0; r < transposer->runs.count; r++) {
        const Segment *run = &transposer->runs.items[r];
        const uint32_t row = transposer->run_rows.items[r],
                       shortest = delays.shortest + row / projection->wiring.pre_count;
        if (!projection->storage->has_lists)
            delays_draw(&delays, row, run->first_cell, transposer->targets.items + run->begin, run->count,
                        drawn);
        for (uint32_t i = 0; i < run->count; i++)
            batch[*place++] = (float)model_time(projection->model, shortest + drawn[i]);
    }
    pool_free(&pool);
}

static inline __attribute__((always_inline)) void move(const Transposer *transposer, char *values,
                                                       size_t size, char *batch, bool to_batch) {
    enum { AHEAD = 8 };
    const uint32_t *place = transposer->places.items;
    const Segment *runs = transposer->runs.items;
    for (size_t r = 0; r < transposer->runs.count; r++) {
        for (size_t at = 0; r + AHEAD < transposer->runs.count && at < runs[r + AHEAD].count * size + 63;
             at += 64)
            __builtin_prefetch(values + runs[r + AHEAD].begin * size + at);
        for (uint64_t k = runs[r].begin, end = k + runs[r].count; k < end; k++) {
            char *listed = values + k * size, *filed = batch + *place++ * size;
            memcpy(to_batch ? filed : listed, to_batch ? listed : filed, size);
        }
    }
}

void transposer_gather(const Transposer *transposer, const void *values, size_t size, void *batch) {
    size == 4 ? move(transposer, (char *)values, 4, batch, true)
              : move(transposer, (char *)values, 8, batch, true);
}

void transposer_scatter(const Transposer *transposer, void *values, size_t size, const void *batch) {
    size == 4 ? move(transposer, values, 4, (char *)batch, false)
              : move(transposer, values, 8, (char *)batch, false);
}
