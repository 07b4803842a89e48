/* Each pair is connected with probability p, which is high enough to draw 64 pairs at a time. */
#include "network/wiring/connection_rule.h"

#include <string.h>

/* A slice that starts within a word draws one more. */
enum { SPAN_WORDS = MAX_DRAWN_WORDS - 1, SPAN = 64 * SPAN_WORDS };

static void dense_bits(const Wiring *wiring, uint32_t pre, Slice posts, uint64_t *words) {
    const double p = wiring->p;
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
    const uint32_t skipped = wiring_skipped(wiring, PRES, pre);
    if (slice_has(posts, skipped))
        words[(skipped - posts.first) / 64] &= ~((uint64_t)1 << (skipped - posts.first) % 64);
    if (posts.count % 64)
        words[count - 1] &= ((uint64_t)1 << posts.count % 64) - 1;
}

static size_t dense_targets(const Wiring *wiring, uint32_t pre, Slice posts, uint32_t *targets) {
    size_t count = 0;
    for (uint32_t start = 0; start < posts.count; start += SPAN) {
        uint64_t words[SPAN_WORDS] = {0};
        Slice part = {posts.first + start, LESSER(posts.count - start, SPAN)};
        dense_bits(wiring, pre, part, words);
        for (uint32_t w = 0; w * 64 < part.count; w++)
            for (uint64_t bits = words[w]; bits; bits &= bits - 1)
                targets[count++] = start + w * 64 + (uint32_t)__builtin_ctzll(bits);
    }
    return count;
}

const ConnectionRule connect_pairwise_dense = {.supports =
                                                   FEATURE(PAIRWISE) | FEATURE(REPEATS) | FEATURE(SUBSETS),
                                               .max_synapses = max_synapses_if_even,
                                               .targets = dense_targets,
                                               .bits = dense_bits};
