/* Picks out the synapses that have spikes to take, and has them take those in order. */
#include "network/plasticity/replay/state.h"

#include <string.h>

/* From each synapse's last event, which is its row's or its cell's, to `times`, or if that is NULL to
 * `until`. */
static void catch_up_drift(Replay *replay, const ReplayRow *row, const Batch *batch, const float *times,
                           float until) {
    const float start =
        (float)LESSER(replay->projection->learning->start - replay->origin, (int64_t)2 * EPOCH_STEPS);
    drift_batch(&replay->drift, batch, &(Stride){GREATER(row->drifted, start), times, until});
}

/* Where the next batch can go. */
static Batch space_after(const Batch *batch, const Batch *space) {
    size_t length = (batch->count + (size_t)2 * PADDING - 1) / PADDING * PADDING;
    return (Batch){0,
                   space->cells + length,
                   space->w + length,
                   space->residuals ? space->residuals + length : NULL,
                   space->times + length,
                   space->earlier + length,
                   space->picks + length / 4};
}

/* Has the batch take its cells' spikes from this age back to the row's last visit. It lies at `space`. */
static void take_spikes(Replay *replay, const ReplayRow *row, const Batch *batch, const Batch *space,
                        uint32_t first_cell, size_t age) {
    INVARIANT(age <= REMEMBERED && row->visited >= replay->oldest);
    const float *spikes = spikes_of_age(replay, age, first_cell);
    Update *update = &replay->on_post;
    Batch fired = space_after(batch, space);
    replay->kernels->gather(batch->earlier, spikes, batch->cells, batch->count);
    replay->kernels->pick(batch, row->visited, &fired);
    if (!fired.count)
        return;
    take_spikes(replay, row, &fired, &fired, first_cell, age + 1);
    if (replay->drifts)
        catch_up_drift(replay, row, &fired, fired.times, 0);
    for (int k = 0; k < update->pre.count; k++)
        replay->kernels->fade(update->pre.values[k], &row->traces[k], fired.times, fired.count);
    for (int k = 0; k < update->post.count; k++)
        replay->kernels->gather(update->post.values[k], spikes + (size_t)(1 + k) * replay->cells, fired.cells,
                                fired.count);
    update_apply(update, &fired);
    replay->kernels->put_back(batch, &fired);
}

bool replay_is_behind(const Replay *replay, const ReplayRow *row) {
    return row->visited < replay->now &&
           (isinf(replay->memory) || row->visited - row->traces[0].time < replay->memory);
}

Batch replay_batch(const Replay *replay, const Segment *segment, uint32_t done) {
    const Projection *projection = replay->projection;
    Batch batch = replay->space;
    batch.count = LESSER(segment->count - done, BATCH_LENGTH);
    batch.w = projection->weights + segment->begin + done;
    batch.residuals = projection->residuals ? projection->residuals + segment->begin + done : NULL;
    replay->kernels->widen(batch.cells, projection->lists.targets + segment->begin + done, batch.count);
    return batch;
}

void replay_catch_up(Replay *replay, const ReplayRow *row, const Batch *batch, uint32_t first_cell,
                     int64_t step) {
    if (replay_is_behind(replay, row))
        take_spikes(replay, row, batch, &replay->space, first_cell, 0);
    else if (replay->drifts && step >= 0)
        replay->kernels->gather(batch->earlier, spikes_of_age(replay, 0, first_cell), batch->cells,
                                batch->count);
    if (replay->drifts && step >= 0)
        catch_up_drift(replay, row, batch, NULL, drift_time(replay, step));
}

void replay_read(const Projection *projection, uint32_t pre, const Segment *segment, float *out) {
    Replay *replay = projection->own;
    for (uint32_t done = 0; done < segment->count; done += BATCH_LENGTH) {
        Batch copy = replay_batch(replay, segment, done);
        copy.w = memcpy(out + done, copy.w, copy.count * sizeof *out);
        if (copy.residuals)
            copy.residuals = memcpy(replay->space.residuals, copy.residuals, copy.count * sizeof *out);
        replay_catch_up(replay, row_of(replay, pre), &copy, segment->first_cell, projection->learning->clock);
    }
}
