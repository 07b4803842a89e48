/* Picks out the synapses of a batch that have spikes to take, and has them take those in
 * order. */
#include "network/plasticity/replay/state.h"

#include <string.h>

static void feed_post_spikes(Replay *replay, const Batch *fired, const float *spikes) {
    const Update *update = &replay->on_post;
    for (int k = 0; k < update->pre.count; k++)
        replay->kernels->fade(fired, &replay->row_traces[k], update->pre.values[k]);
    for (int k = 0; k < update->post.count; k++)
        replay->kernels->gather(fired, spikes += replay->cells, 1, update->post.values[k]);
    EACH_UNKNOWN (unknown, replay->passing)
        replay->kernels->gather(fired, spikes += replay->cells, 1, update->feeds[unknown]);
    if (update->fed & ~replay->passing)
        batches_feed(&replay->batches, fired, &replay->projection->learning->readings, update,
                     update->fed & ~replay->passing);
}

/* Has the batch take its cells' spikes from this age back to its rows' last visits. */
static void take_post_spikes(Replay *replay, const Batch *batch, uint32_t first_cell, size_t age) {
    INVARIANT(age <= REMEMBERED);
    const float *spikes = spikes_of_age(replay, age, first_cell);
    Batch fired = batch_space_after(batch);
    replay->kernels->pick(batch, spikes, replay->visited, &fired);
    if (!fired.count)
        return;
    take_post_spikes(replay, &fired, first_cell, age + 1);
    if (replay->drifts)
        drift_batch(&replay->drift, &fired, &(Stride){replay->drift_starts, fired.times});
    const Update *update = &replay->on_post;
    feed_post_spikes(replay, &fired, spikes);
    if (replay->gated.trace)
        update_run(update, &update->opening, &fired);
    update_apply(update, &fired);
    if (replay->gated.trace)
        update_run(update, &update->closing, &fired);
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

/* Brings the present batch up to date. */
static void catch_up(Replay *replay, int64_t step) {
    const RowPiece *pieces = batches_pieces(&replay->batches);
    const bool drifts = replay->drifts && step >= 0;
    bool is_behind = false;
    for (size_t r = 0; r < replay->batches.count; r++)
        is_behind |= describe_row(replay, row_of(replay, pieces[r].pre), r);
    if (is_behind || drifts)
        take_post_spikes(replay, &replay->batches.batch, pieces->first_cell, 0);
    if (drifts)
        drift_batch(&replay->drift, &replay->batches.batch,
                    &(Stride){replay->drift_starts, .until = drift_time(replay, step)});
}

static void take_pre_spikes(Replay *replay) {
    const Batch *batch = &replay->batches.batch;
    const RowPiece *pieces = batches_pieces(&replay->batches);
    const Traces *traces = &replay->projection->learning->traces;
    const Update *update = &replay->on_pre;
    for (int k = 0; k < update->pre.count; k++) {
        ByRow values = {0};
        for (size_t r = 0; r < replay->batches.count; r++)
            values[r] = traces_rounded(traces_value(traces, &update->pre.products[k], pieces[r].pre));
        replay->kernels->spread(batch, values, update->pre.values[k]);
    }
    for (int k = 0; k < update->post.count; k++)
        replay->kernels->gather(batch, replay->traces + (size_t)k * replay->cells + pieces->first_cell,
                                (float)traces_decay(traces, &update->post.products[k]),
                                update->post.values[k]);
    for (uint32_t spike = 0; spike < pieces->spikes; spike++)
        update_apply(update, batch);
    batches_note_weights(&replay->batches);
}

void replay_visit(Replay *replay, const Visit *visit) {
    Batches *batches = &replay->batches;
    const Update *update = &replay->on_pre;
    while (batches_next(batches, true)) {
        const bool opens = replay->gated.trace && batches_pieces(batches)->spikes;
        catch_up(replay, visit->step);
        if (update->fed && batches_pieces(batches)->spikes)
            batches_feed(batches, &batches->batch, &replay->projection->learning->readings, update,
                         update->fed);
        if (opens)
            update_run(update, &update->opening, &batches->batch);
        if (visit->output)
            batches_deliver(batches, visit->output);
        if (visit->learns)
            take_pre_spikes(replay);
        if (opens)
            update_run(update, &update->closing, &batches->batch);
    }
}

/* With no `trace`, it reads the weights. */
void replay_read_trace(const Projection *projection, const TraceSpec *trace, uint32_t pre,
                       const Segment *segment, float *out) {
    Replay *replay = projection->own;
    const Batch *batch = &replay->batches.batch;
    for (batches_add(&replay->batches, pre, *segment, 0); batches_next(&replay->batches, false);
         out += batch->count) {
        catch_up(replay, projection->learning->clock);
        if (trace)
            learning_scale_trace(projection, trace,
                                 batch->traces + (size_t)trace->column * batch->trace_stride, batch->count,
                                 out);
        else
            memcpy(out, batch->w, batch->count * sizeof *out);
        if (!trace && replay->gated.trace)
            gated_drift_settle(&projection->learning->readings,
                               batch->traces + (size_t)replay->gated.trace->column * batch->trace_stride,
                               batch->count, out);
    }
}

void replay_read(const Projection *projection, uint32_t pre, const Segment *segment, float *out) {
    replay_read_trace(projection, NULL, pre, segment, out);
}
