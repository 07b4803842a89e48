/* Gathers rows into batches, picks out the synapses that have spikes to take, and has them take those in
 * order. */
#include "network/plasticity/replay/state.h"

#include <string.h>

/* Where the next batch can go. */
static Batch space_after(const Batch *batch) {
    size_t length = round_up(batch->count + PADDING, PADDING);
    return (Batch){0,
                   batch->ends + length,
                   batch->w + length,
                   batch->residuals ? batch->residuals + length : NULL,
                   batch->times + length,
                   batch->earlier ? batch->earlier + length : NULL,
                   batch->picks + length / 4};
}

/* Has the batch take its cells' spikes from this age back to its rows' last visits. */
static void take_post_spikes(Replay *replay, const Batch *batch, uint32_t first_cell, size_t age) {
    INVARIANT(age <= REMEMBERED);
    const float *spikes = spikes_of_age(replay, age, first_cell);
    Batch fired = space_after(batch);
    replay->kernels->pick(batch, spikes, replay->visited, &fired);
    if (!fired.count)
        return;
    take_post_spikes(replay, &fired, first_cell, age + 1);
    if (replay->drifts)
        drift_batch(&replay->drift, &fired, &(Stride){replay->drift_starts, fired.times});
    Update *update = &replay->on_post;
    for (int k = 0; k < update->pre.count; k++)
        replay->kernels->fade(&fired, &replay->row_traces[k], update->pre.values[k]);
    for (int k = 0; k < update->post.count; k++)
        replay->kernels->gather(&fired, spikes + (size_t)(1 + k) * replay->cells, 1, update->post.values[k]);
    update_apply(update, &fired);
    replay->kernels->put_back(batch, &fired);
}

/* Tells the kernels of a batch's row. Returns whether it may have spikes to take. */
static bool describe_row(Replay *replay, const ReplayRow *row, size_t r) {
    const bool is_behind = replay_is_behind(replay, row);
    INVARIANT(!is_behind || row->visited >= replay->oldest);
    replay->visited[r] = is_behind ? row->visited : INFINITY;
    if (replay->drifts)
        replay->drift_starts[r] =
            GREATER(row->drifted, (float)LESSER(replay->projection->learning->start - replay->origin,
                                                (int64_t)2 * EPOCH_STEPS));
    for (int k = 0; k < replay->on_post.pre.count; k++) {
        FadingTraces *traces = &replay->row_traces[k];
        traces->time[r] = row->traces[k].time;
        traces->before[r] = row->traces[k].before;
        traces->after[r] = row->traces[k].after;
    }
    return is_behind;
}

/* Copies so many pieces into a batch, and brings that up to date. */
static Batch catch_up(Replay *replay, const RowPiece *pieces, const StoredSynapses *stored, size_t count,
                      int64_t step) {
    Batch batch = replay->space;
    const bool drifts = replay->drifts && step >= 0;
    bool is_behind = false;
    for (size_t r = 0; r < count; r++) {
        is_behind |= describe_row(replay, row_of(replay, pieces[r].pre), r);
        replay->kernels->append(&batch, &stored[r], (uint16_t)r);
    }
    if (is_behind || drifts)
        take_post_spikes(replay, &batch, pieces->first_cell, 0);
    if (drifts)
        drift_batch(&replay->drift, &batch,
                    &(Stride){replay->drift_starts, .until = drift_time(replay, step)});
    return batch;
}

static void take_pre_spikes(Replay *replay, const Batch *batch, const RowPiece *pieces, size_t count) {
    Projection *projection = replay->projection;
    const Traces *traces = &projection->learning->traces;
    Update *update = &replay->on_pre;
    for (int k = 0; k < update->pre.count; k++) {
        ByRow values = {0};
        for (size_t r = 0; r < count; r++)
            values[r] = traces_rounded(traces_value(traces, &update->pre.products[k], pieces[r].pre));
        replay->kernels->spread(batch, values, update->pre.values[k]);
    }
    for (int k = 0; k < update->post.count; k++)
        replay->kernels->gather(batch, replay->traces + (size_t)k * replay->cells + pieces->first_cell,
                                (float)traces_decay(traces, &update->post.products[k]),
                                update->post.values[k]);
    for (uint32_t spike = 0; spike < pieces->spikes; spike++)
        update_apply(update, batch);
    if (GREATER(-update->rule->low, update->rule->high) > projection->model->max_weight)
        projection_note_weight(projection,
                               replay->kernels->largest(batch, (float)projection->largest_weight));
}

/* How many of the pieces from `first` on make the next batch. */
static size_t pieces_in_batch(const Replay *replay, size_t first) {
    const RowPiece *pieces = replay->pieces.items + first;
    const size_t most = LESSER(replay->pieces.count - first, replay->kernels->rows);
    size_t count = 0;
    for (size_t synapses = 0; count < most; count++) {
        synapses += replay->stored.items[first + count].count;
        if (synapses > BATCH_LENGTH || pieces[count].first_cell != pieces->first_cell ||
            pieces[count].spikes != pieces->spikes)
            break;
    }
    return count;
}

static void visit_batch(Replay *replay, const Visit *visit, size_t first, size_t count) {
    const RowPiece *pieces = replay->pieces.items + first;
    const StoredSynapses *stored = replay->stored.items + first;
    const Batch batch = catch_up(replay, pieces, stored, count, visit->step);
    if (visit->output) {
        ByRow gains = {0};
        for (size_t r = 0; r < count; r++)
            gains[r] = (float)(pieces->spikes * projection_gain(replay->projection, pieces[r].pre));
        replay->kernels->deliver(&batch, gains, visit->output + pieces->first_cell, stored + count,
                                 replay->pieces.count - first - count);
    }
    if (visit->learns)
        take_pre_spikes(replay, &batch, pieces, count);
    for (size_t r = 0, done = 0; r < count; done += stored[r++].count)
        replay->kernels->write_back(&batch, done, &stored[r]);
}

void replay_visit(Replay *replay, const Visit *visit) {
    for (size_t first = 0, count = 0; first < replay->pieces.count; first += count) {
        count = pieces_in_batch(replay, first);
        visit_batch(replay, visit, first, count);
    }
    replay->pieces.count = replay->stored.count = 0;
}

/* Up to BATCH_LENGTH synapses of a segment, from `done` on. */
static StoredSynapses stored_from(const Projection *projection, const Segment *segment, uint32_t done) {
    const uint64_t begin = segment->begin + done;
    return (StoredSynapses){LESSER(segment->count - done, BATCH_LENGTH), projection->lists.targets + begin,
                            projection->weights + begin,
                            projection->residuals ? projection->residuals + begin : NULL};
}

void replay_add_segment(Replay *replay, uint32_t pre, Segment segment, uint32_t spikes) {
    for (uint32_t done = 0; done < segment.count; done += BATCH_LENGTH) {
        PUSH(replay->pieces, (RowPiece){pre, segment.first_cell, spikes});
        PUSH(replay->stored, stored_from(replay->projection, &segment, done));
    }
}

void replay_read(const Projection *projection, uint32_t pre, const Segment *segment, float *out) {
    for (uint32_t done = 0; done < segment->count; done += BATCH_LENGTH) {
        const StoredSynapses stored = stored_from(projection, segment, done);
        Batch batch = catch_up(projection->own, &(RowPiece){pre, segment->first_cell}, &stored, 1,
                               projection->learning->clock);
        memcpy(out + done, batch.w, batch.count * sizeof *out);
    }
}
