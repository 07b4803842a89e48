/* The lock that keeps a second job off an output. The system drops it when its process ends, so a killed job
 * leaves none behind. A file server keeps that of a dead node for some minutes, though. */
#pragma once

#include "base/pool.h"

/* Creates `folder` if need be. Returns an errno, which is EWOULDBLOCK if another job holds the lock.
 * `heartbeat` is a file that grows while such a job lives. */
int lock_take(const char *folder, const char *heartbeat, int *descriptor);
/* Whether the descriptor is still that of the folder's lock, which may have been moved or removed. */
bool lock_is_in(const char *folder, int descriptor);
void lock_release(const char *folder, int descriptor);
