#include "network/wiring.h"

#include <string.h>

/* A slice that starts within a word draws one more. */
enum { SPAN_WORDS = MOST_DRAWN_WORDS - 1, SPAN = 64 * SPAN_WORDS };

Wiring wiring_of(const Model *model, const ProjectionSpec *spec, const Kernels *kernels) {
    return (Wiring){.spec = spec,
                    .kernels = kernels,
                    .connection_key = random_key(model->wiring_seed, DRAW_WIRING, spec->name),
                    .weight_key = random_key(model->wiring_seed, DRAW_WEIGHT, spec->name),
                    .pre_count = model->groups[spec->from].size,
                    .post_count = model->groups[spec->to].size};
}

void wiring_bits(const Wiring *wiring, uint32_t pre, Slice posts, uint64_t *words) {
    const double p = wiring->spec->p;
    const size_t count = (posts.count + 63) / 64;
    const unsigned shift = posts.first % 64;
    for (size_t start = 0; start < count; start += SPAN_WORDS) {
        uint64_t drawn[SPAN_WORDS + 1 + PADDING];
        size_t length = LESSER(count - start, SPAN_WORDS);
        if (p < 1)
            wiring->kernels->draw_bits(wiring->connection_key.v, (uint64_t)(p * 0x1p64), pre,
                                       posts.first / 64 + start, length + (shift > 0), drawn);
        else
            memset(drawn, 0xff, sizeof drawn);
        for (size_t w = 0; w < length; w++)
            words[start + w] = shift ? drawn[w] >> shift | drawn[w + 1] << (64 - shift) : drawn[w];
    }
    if (posts.count % 64)
        words[count - 1] &= ((uint64_t)1 << posts.count % 64) - 1;
}

static size_t dense_targets(const Wiring *wiring, uint32_t pre, Slice posts, uint32_t *targets) {
    size_t count = 0;
    for (uint32_t start = 0; start < posts.count; start += SPAN) {
        uint64_t words[SPAN_WORDS] = {0};
        Slice part = {posts.first + start, LESSER(posts.count - start, SPAN)};
        wiring_bits(wiring, pre, part, words);
        for (uint32_t w = 0; w * 64 < part.count; w++)
            for (uint64_t bits = words[w]; bits; bits &= bits - 1)
                targets[count++] = start + w * 64 + (uint32_t)__builtin_ctzll(bits);
    }
    return count;
}

/* Geometric gaps, restarted at fixed spans so that a slice costs what its own synapses do. */
static size_t sparse_targets(const Wiring *wiring, uint32_t pre, Slice posts, uint32_t *targets) {
    double p = wiring->spec->p;
    if (p == 0 || posts.count == 0)
        return 0;
    uint64_t span = (uint64_t)fmin(15 / p, 0x1p32), end = (uint64_t)posts.first + posts.count;
    double gap_scale = -1 / log1p(-p);
    size_t count = 0;
    for (uint64_t index = posts.first / span; index * span < end; index++) {
        Random random = random_stream(wiring->connection_key, pre, index);
        int64_t stop = (int64_t)LESSER((index + 1) * span, end);
        for (int64_t post = (int64_t)(index * span);; post++) {
            double gap = random_exponential(&random) * gap_scale;
            if (gap >= (double)(stop - post))
                break;
            post += (int64_t)gap;
            if (post >= posts.first)
                targets[count++] = (uint32_t)post - posts.first;
        }
    }
    return count;
}

size_t wiring_targets(const Wiring *wiring, uint32_t pre, Slice posts, uint32_t *targets) {
    return wiring_is_dense(wiring->spec) ? dense_targets(wiring, pre, posts, targets)
                                         : sparse_targets(wiring, pre, posts, targets);
}

double wiring_weight(const Wiring *wiring, uint32_t pre, uint32_t post) {
    const Weights *j = &wiring->spec->j;
    Random random = random_stream(wiring->weight_key, pre, post);
    switch (j->kind) {
    case WEIGHTS_UNIFORM:
        return j->low + (j->high - j->low) * random_uniform(&random);
    case WEIGHTS_NORMAL:
        return j->mean + j->sd * random_normal(&random);
    case WEIGHTS_LOGNORMAL:
        return j->mean *
               exp(sqrt(lognormal_variance(j)) * random_normal(&random) - lognormal_variance(j) / 2);
    default:
        return j->mean;
    }
}
