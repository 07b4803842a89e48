/* A thread that calls no MPI, and counts the seconds for which one wait has lasted. */
#include "ranks/watchdog.h"

#include "base/path.h"
#include "base/thread.h"

#include <fcntl.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

atomic_uint watchdog_state, watchdog_exchanges;

static int own_rank;
static double patience; /* seconds */
static const char *sign_path;
static atomic_bool is_over;

/* The file holds a number that changes. Its contents, unlike its times, are never stale on NFS. */
static void give_sign_of_work(unsigned count) {
    uint64_t sign = (uint64_t)own_rank << 32 | count;
    int descriptor =
        sign_path && !atomic_load(&is_over) ? open(sign_path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666) : -1;
    if (descriptor >= 0) {
        (void)!write(descriptor, &sign, sizeof sign);
        close(descriptor);
    }
}

static bool has_new_sign_of_work(void) {
    static uint64_t last;
    uint64_t sign = last;
    int descriptor = sign_path && path_exists(sign_path) ? open(sign_path, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor >= 0) {
        (void)!read(descriptor, &sign, sizeof sign);
        close(descriptor);
    }
    bool is_new = sign != last;
    last = sign;
    return is_new;
}

/* It counts its own naps, so a job that was suspended is not taken for one that hangs. */
static void *watch(void *unused) {
    static const double multiples[2][WAIT_KINDS] = {{[WAIT_FOR_SPIKES] = 1, [WAIT_FOR_WORK] = 5},
                                                    {[WAIT_FOR_SPIKES] = 3, [WAIT_FOR_WORK] = 30}};
    const double nap = fmin(patience / 4, 1);
    double waited = 0, worked = 0;
    for (unsigned last = 0, last_exchanges = 0, signs = 0;; thread_nap(nap)) {
        unsigned state = atomic_load_explicit(&watchdog_state, memory_order_relaxed),
                 exchanges = atomic_load_explicit(&watchdog_exchanges, memory_order_relaxed);
        bool waits = state == last && state % 4 != WAIT_NONE;
        waited = waits ? waited + nap : 0;
        worked = exchanges != last_exchanges ? 0 : worked + (waits ? 0 : nap);
        last = state;
        last_exchanges = exchanges;
        if (worked >= patience / 4) {
            give_sign_of_work(++signs);
            worked = 0;
        }
        double longest = fmax(patience * multiples[own_rank > 0][state % 4], 1);
        if (waited > longest / 3 && waited - nap <= longest / 3)
            has_new_sign_of_work(); /* so that a sign from before this wait does not count */
        if (waited <= longest || state % 4 == WAIT_IDLE)
            continue;
        if (!has_new_sign_of_work()) {
            notify("error: rank %d has heard nothing from the others for %.0f s, so a node or a link has "
                   "probably failed; what was "
                   "stored before is whole, and --resume goes on from there (POISE_PATIENCE sets the wait)",
                   own_rank, waited);
            _exit(STATUS_FAILURE);
        }
        waited = 0;
    }
    return unused;
}

void watchdog_start(int rank, const char *output) {
    static Pool pool;
    const char *given = getenv("POISE_PATIENCE");
    own_rank = rank;
    patience = given && *given ? strtod(given, NULL) : 60;
    sign_path = output ? pool_format(&pool, "%s.working", path_expand(&pool, output)) : NULL;
    if (patience > 0)
        thread_start(watch);
}

void watchdog_clear_up(void) {
    atomic_store(&is_over, true);
    if (sign_path && own_rank == 0 && path_exists(sign_path))
        unlink(sign_path);
}
