/* A script that is launched as several tasks may start one run on all of them, or a run of its own on each.
 * MPI cannot ask, since it waits for ever for a task that never starts it. So the tasks look for each other
 * beside their output. */
#pragma once

#include "ranks/launch.h"

/* Whether every task of the launch is about to write this output. All that are get the same answer. */
bool roll_call_finds_all(const Launch *launch, const char *output);
