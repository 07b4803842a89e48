/* Copies the synapses of several rows side by side, so that vectors are full even where rows are short. */
#include "network/plasticity/batches.h"

void batches_create(Batches *batches, Projection *projection, size_t levels, bool drifts) {
    Pool *pool = &projection->engine_pool;
    const size_t room =
                     (levels + 1) * (LESSER(projection->synapse_count, BATCH_LENGTH) + (size_t)2 * PADDING),
                 traces = (size_t)projection->spec->rule.synapse_trace_count;
    *batches = (Batches){projection,
                         {0, NEW(pool, SynapseEnds, room), NEW(pool, float, room),
                          projection->engine->has_residuals ? NEW(pool, float, room) : NULL,
                          NEW(pool, float, room), drifts ? NEW(pool, float, room) : NULL,
                          NEW(pool, uint16_t, room / 4), NEW(pool, float, traces *room), traces, room}};
}

void batches_free(Batches *batches) {
    free(batches->pieces.items);
    free(batches->stored.items);
}

void batches_add(Batches *batches, uint32_t pre, Segment segment, uint32_t spikes) {
    const Projection *projection = batches->projection;
    for (uint32_t done = 0; done < segment.count; done += BATCH_LENGTH) {
        const uint64_t begin = segment.begin + done;
        PUSH(batches->pieces, (RowPiece){pre, segment.first_cell, spikes});
        PUSH(batches->stored, (StoredSynapses){LESSER(segment.count - done, BATCH_LENGTH),
                                               projection->lists.targets + begin, projection->weights + begin,
                                               projection->residuals ? projection->residuals + begin : NULL,
                                               projection->traces ? projection->traces + begin : NULL,
                                               projection->trace_stride});
    }
}

void batches_add_spikes(Batches *batches, const Spikes *pre) {
    const SynapseLists *lists = &batches->projection->lists;
    for (uint32_t block = 0; block < lists->block_count; block++) {
        for (size_t i = 0, repeats = 0; i < pre->count; i += repeats) {
            repeats = spikes_run_length(pre, i);
            batches_add(batches, pre->items[i], lists_segment(lists, pre->items[i], block),
                        (uint32_t)repeats);
        }
    }
}

bool batches_add_next_rows(Batches *batches, uint32_t *row) {
    enum { ROWS = 4 * MAX_BATCH_ROWS };
    const SynapseLists *lists = &batches->projection->lists;
    const uint32_t first = *row;
    *row += LESSER(lists->row_count - first, (uint32_t)ROWS);
    for (uint32_t block = 0; block < lists->block_count; block++)
        for (uint32_t pre = first; pre < *row; pre++)
            batches_add(batches, pre, lists_segment(lists, pre, block), 0);
    return *row > first;
}

bool batches_next(Batches *batches, bool kept) {
    const ReplayKernels *kernels = &batches->projection->kernels->replay;
    for (size_t r = 0, done = 0; kept && r < batches->count;
         done += batches->stored.items[batches->first + r++].count)
        kernels->write_back(&batches->batch, done, &batches->stored.items[batches->first + r]);
    batches->first += batches->count;
    batches->count = 0;
    if (batches->first == batches->pieces.count) {
        batches->first = batches->pieces.count = batches->stored.count = 0;
        return false;
    }
    const RowPiece *pieces = batches_pieces(batches);
    const StoredSynapses *stored = batches->stored.items + batches->first;
    batches->batch = batches->space;
    for (size_t r = 0; r < LESSER(batches->pieces.count - batches->first, kernels->rows);
         batches->count = ++r) {
        if (batches->batch.count + stored[r].count > BATCH_LENGTH ||
            pieces[r].first_cell != pieces->first_cell || pieces[r].spikes != pieces->spikes)
            break;
        kernels->append(&batches->batch, &stored[r], (uint16_t)r);
    }
    return true;
}

Batch batch_space_after(const Batch *batch) {
    size_t length = round_up(batch->count + PADDING, PADDING);
    return (Batch){0,
                   batch->ends + length,
                   batch->w + length,
                   batch->residuals ? batch->residuals + length : NULL,
                   batch->times + length,
                   batch->earlier ? batch->earlier + length : NULL,
                   batch->picks + length / 4,
                   batch->trace_count ? batch->traces + length : NULL,
                   batch->trace_count,
                   batch->trace_stride};
}

void batches_deliver(const Batches *batches, float *output) {
    const RowPiece *pieces = batches_pieces(batches);
    const size_t end = batches->first + batches->count;
    ByRow gains = {0};
    for (size_t r = 0; r < batches->count; r++)
        gains[r] = (float)(pieces->spikes * projection_gain(batches->projection, pieces[r].pre));
    batches->projection->kernels->replay.deliver(&batches->batch, gains, output + pieces->first_cell,
                                                 batches->stored.items + end, batches->pieces.count - end);
}

void batches_feed(const Batches *batches, const Batch *batch, const Readings *readings, const Update *update,
                  uint64_t unknowns) {
    const ReplayKernels *kernels = &batches->projection->kernels->replay;
    const RowPiece *pieces = batches_pieces(batches);
    EACH_UNKNOWN (unknown, unknowns) {
        const Reading *reading = &readings->of[unknown];
        if (reading->by_cell) {
            kernels->gather(batch, reading->by_cell + pieces->first_cell, 1, update->feeds[unknown]);
            continue;
        }
        ByRow values = {0};
        for (size_t r = 0; r < batches->count; r++)
            values[r] = reading->by_row ? reading->by_row[pieces[r].pre] : reading->common;
        kernels->spread(batch, values, update->feeds[unknown]);
    }
}

void batches_note_weights(const Batches *batches) {
    Projection *projection = batches->projection;
    const Rule *rule = &projection->spec->rule;
    if (GREATER(-rule->low, rule->high) > projection->model->max_weight ||
        rule->is_general) /* which may give NaN within any bounds */
        projection_note_weight(projection, projection->kernels->replay.largest(
                                               &batches->batch, (float)projection->largest_weight));
}
