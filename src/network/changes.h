/* Gives a network other numbers between two steps. All spikes so far must have been exchanged. */
#pragma once

#include "model/changes/scope.h"
#include "network/network.h"

/* Makes the parts within the scope again, from a stage that they then refer to. Without `keeps_state`, a
 * checkpoint is to be read next. */
void network_change(Network *network, const Model *stage, const ChangeScope *scope, bool keeps_state);
/* Whether some part refers to that stage. */
bool network_uses(const Network *network, const Model *stage);

/* For how many steps some input's spikes may be on their way. */
int64_t network_input_depth(const Network *network);
/* Lets the inputs start again at any step. */
void network_rewind_inputs(Network *network);
/* Draws their spikes of an earlier step again, as far as a run that is at step `now` still needs them. */
void network_redraw_inputs(Network *network, int64_t step, int64_t now);
