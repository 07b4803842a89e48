/* Brings the synapses of a row up to date. */
#pragma once

#include "network/plasticity/replay/state.h"

bool replay_is_behind(const Replay *replay, const ReplayRow *row);
/* Up to BATCH_LENGTH synapses of a segment, from `done` on, with their stored weights. */
Batch replay_batch(const Replay *replay, const Segment *segment, uint32_t done);
/* Drift is caught up to `step`, if that is not negative. */
void replay_catch_up(Replay *replay, const ReplayRow *row, const Batch *batch, uint32_t first_cell,
                     int64_t step);
void replay_read(const Projection *projection, uint32_t pre, const Segment *segment, float *out);
