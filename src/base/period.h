/* Things that happen at every multiple of some number of steps. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

static inline int64_t next_multiple(int64_t step, int64_t period) {
    return (step / period + 1) * period;
}

typedef struct {
    int64_t steps, next;
} Period;

/* For ascending steps, starting anywhere. It divides only when one is due, as that would show in a small
 * network. */
static inline bool period_is_due(Period *period, int64_t step) {
    if (step < period->next)
        return false;
    period->next = next_multiple(step, period->steps);
    return step % period->steps == 0;
}
