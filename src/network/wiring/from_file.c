/* The synapses that a file lists. Unlike the other rules, this knows only the rank's own. */
#include "network/wiring/connection_rule.h"
#include "network/wiring/file_wiring.h"

#include <string.h>

static double max_synapses(const Wiring *wiring, Slice posts) {
    (void)posts;
    return (double)wiring->spec->loaded->starts[wiring->pre_count];
}

static void create(Wiring *wiring, Pool *pool) {
    (void)pool;
    wiring->most_repeated = wiring->spec->loaded->most_repeated;
}

static size_t list_targets(const Wiring *wiring, uint32_t pre, Slice posts, uint32_t *targets) {
    const FileWiring *loaded = wiring->spec->loaded;
    size_t count = 0;
    for (uint64_t k = file_wiring_find(loaded, pre, posts.first);
         k < loaded->ends[pre] && slice_has(posts, loaded->targets[k]); k++)
        targets[count++] = loaded->targets[k] - posts.first;
    return count;
}

static void set_bits(const Wiring *wiring, uint32_t pre, Slice posts, uint64_t *words) {
    const FileWiring *loaded = wiring->spec->loaded;
    memset(words, 0, (posts.count + 63) / 64 * sizeof *words);
    for (uint64_t k = file_wiring_find(loaded, pre, posts.first);
         k < loaded->ends[pre] && slice_has(posts, loaded->targets[k]); k++)
        words[(loaded->targets[k] - posts.first) / 64] |= (uint64_t)1
                                                          << (loaded->targets[k] - posts.first) % 64;
}

const ConnectionRule connect_from_dense_file = {.supports = FEATURE(FILE_WIRING),
                                                .max_synapses = max_synapses,
                                                .targets = list_targets,
                                                .bits = set_bits,
                                                .create = create};
const ConnectionRule connect_from_file = {.supports = FEATURE(FILE_WIRING) | FEATURE(REPEATS),
                                          .max_synapses = max_synapses,
                                          .targets = list_targets,
                                          .create = create};
