/* Who connects to whom, and with what initial weight: pure functions of the seed and the two global ids. */
#pragma once

#include "base/random.h"
#include "base/slice.h"
#include "kernels/kernels.h"
#include "model/model.h"

typedef struct {
    const ProjectionSpec *spec;
    const Kernels *kernels;
    RandomKey connection_key, weight_key;
    uint32_t pre_count, post_count;
} Wiring;

Wiring wiring_of(const Model *model, const ProjectionSpec *spec, const Kernels *kernels);

/* Drawn 64 pairs at a time. Below this density bit rows take more room than lists. */
static inline bool wiring_is_dense(const ProjectionSpec *spec) {
    return spec->p >= 0.04;
}

/* For dense wiring. Sets bit k of words[w] if `pre` connects to cell 64 w + k of the slice. */
void wiring_bits(const Wiring *wiring, uint32_t pre, Slice posts, uint64_t *words);

/* Lists the cells of the slice that `pre` connects to, ascending and counted from the slice's first.
 * `targets` has room for the slice. */
size_t wiring_targets(const Wiring *wiring, uint32_t pre, Slice posts, uint32_t *targets);

double wiring_weight(const Wiring *wiring, uint32_t pre, uint32_t post);
