/* Each pair is connected with a probability of its own, which an expression gives. */
#pragma once

#include "network/wiring/connection_rule.h"

extern const ConnectionRule connect_own_chances;

/* Fails for the first pair, with one of these targets, whose value is no probability. */
bool own_chances_check(const Wiring *wiring, Slice posts, Error *error);
