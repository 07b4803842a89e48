/* Ends a job whose ranks have lost each other. Over a cut link MPI would wait for ever, and spin meanwhile.
 *
 * Rank 0 gives up first, and the others are there for a rank 0 that is out of reach. Work such as joining a
 * result can take any time, so a rank that is long at work says so in a file beside the output, and nobody
 * gives up meanwhile. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

typedef enum { WAIT_NONE, WAIT_FOR_SPIKES, WAIT_FOR_WORK, WAIT_IDLE, WAIT_KINDS } Wait;

/* Grows by one kind of wait after another, so that it tells the present wait from the last. */
extern atomic_uint watchdog_state;
/* Changes with each wait for spikes. While it does, the ranks hear from each other and need no other sign. */
extern atomic_uint watchdog_exchanges;

static inline void watchdog_note(Wait wait) {
    unsigned state = atomic_load_explicit(&watchdog_state, memory_order_relaxed);
    atomic_store_explicit(&watchdog_state, (state | 3) + 1 + wait, memory_order_relaxed);
    if (wait == WAIT_FOR_SPIKES)
        atomic_store_explicit(&watchdog_exchanges, state, memory_order_relaxed);
}

#define WAITING(wait, ...) (watchdog_note(wait), (void)(__VA_ARGS__), watchdog_note(WAIT_NONE))

/* Only for the program: a library must not end its caller. */
void watchdog_start(int rank, const char *output);
/* Removes that file, once all work is done. */
void watchdog_clear_up(void);
