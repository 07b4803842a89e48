/* Remembers spikes, and visits the rows that have been silent for long. */
#include "network/plasticity/replay/state.h"

/* Visits the rows that were last visited before a time, which for some is up to `spread` later. `step` is
 * as in a Visit. */
static void visit_rows(Replay *replay, Slice rows, float before, float spread, int64_t step) {
    const SynapseLists *lists = &replay->projection->lists;
    for (uint32_t pre = rows.first; pre < rows.first + rows.count;) {
        uint32_t due[MAX_BATCH_ROWS], count = 0;
        for (; count < MAX_BATCH_ROWS && pre < rows.first + rows.count; pre++) {
            ReplayRow *row = row_of(replay, pre);
            if (row->visited >= before + spread * (float)(pre % 16) / 16)
                continue;
            if (replay->drifts || replay_is_behind(replay, row))
                due[count++] = pre;
            else
                row->visited = replay->now;
        }
        for (uint32_t block = 0; block < lists->block_count; block++)
            for (uint32_t i = 0; i < count; i++)
                batches_add(&replay->batches, due[i], lists_segment(lists, due[i], block), 0);
        replay_visit(replay, &(Visit){step});
        for (uint32_t i = 0; i < count; i++)
            row_of(replay, due[i])->visited = replay->now;
    }
}

void replay_visit_all(Replay *replay, float before, int64_t step) {
    visit_rows(replay, (Slice){0, replay->projection->lists.row_count}, before, 0, step);
    replay->oldest = LESSER(before, replay->now);
}

void replay_flush_stale_rows(Replay *replay) {
    int turn = (int)replay->now % FLUSH_ROUND_STEPS;
    if (turn == 0) {
        replay->oldest = GREATER(replay->oldest, replay->overdue);
        replay->overdue = GREATER(replay->crowded, replay->now - replay->memory);
    }
    if (replay->overdue > replay->oldest)
        visit_rows(replay, slice_of((Share){turn, FLUSH_ROUND_STEPS}, replay->projection->lists.row_count),
                   replay->overdue, (replay->now - replay->overdue) / 4, -1);
}

void replay_remember(Replay *replay, const Spikes *post) {
    const Traces *traces = &replay->projection->learning->traces;
    const TraceProducts *kept = &replay->on_post.post;
    float forgotten = 0;
    for (size_t i = 0; i < post->count; i++) {
        forgotten = GREATER(forgotten, *spikes_of_age(replay, REMEMBERED - 1, post->items[i]));
        replay->crowded =
            GREATER(replay->crowded, *spikes_of_age(replay, REMEMBERED * 3 / 4, post->items[i]));
    }
    if (forgotten > replay->oldest)
        replay_visit_all(replay, forgotten + floorf((replay->now - forgotten) / 4), -1);
    for (size_t i = 0; i < post->count; i++) {
        /* Of the spikes that no row needs, the last still says since when the next one has drifted. */
        size_t needed = 0;
        while (*spikes_of_age(replay, needed, post->items[i]) > replay->oldest)
            needed++;
        float *last = spikes_of_age(replay, 0, post->items[i]);
        for (size_t at = (needed + 1) * spike_floats(replay); at > 0; at -= replay->cells)
            last[at - replay->cells + spike_floats(replay)] = last[at - replay->cells];
        *last = replay->now + 1;
        for (int k = 0; k < kept->count; k++)
            last[(size_t)(1 + k) * replay->cells] =
                traces_rounded(traces_value(traces, &kept->products[k], post->items[i]));
        last += (size_t)kept->count * replay->cells;
        EACH_UNKNOWN (unknown, replay->passing) {
            const Reading *reading = &replay->projection->learning->readings.of[unknown];
            *(last += replay->cells) = reading->by_cell ? reading->by_cell[post->items[i]] : reading->common;
        }
    }
}
