/* A rule's STDP window: what one lone pair of spikes does to a weight. */
#pragma once

#include "model/rules/rule.h"

/* The postsynaptic spike reaches the synapse `lag` after the presynaptic one. Traces start at their initial
 * values, and the drift is left out. */
double pairing_change(const Rule *rule, double w, double lag);
/* The lag past which little happens. */
double pairing_reach(const Rule *rule);
