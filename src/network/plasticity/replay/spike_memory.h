/* The cells' memory of their spikes, and the visits to rows that keep it from overflowing. */
#pragma once

#include "network/plasticity/replay/state.h"

void replay_visit_all(Replay *replay, float before, int64_t step);
/* Goes round the rows, a few in each step, and visits those that have been silent for long. All at once, that
 * would keep the other ranks waiting. */
void replay_flush_stale_rows(Replay *replay);
/* Before any cell forgets a spike, the rows that need it are visited, and some more so that this is seldom.
 */
void replay_remember(Replay *replay, const Spikes *post);
