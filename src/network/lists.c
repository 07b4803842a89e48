#include "network/lists.h"

enum { LEAST_BLOCK_SHIFT = 11, MOST_BLOCK_SHIFT = 16, LEAST_SEGMENT = 128 };

SynapseLists lists_shape(const Wiring *wiring, Slice posts) {
    uint32_t shift = LEAST_BLOCK_SHIFT;
    while (shift < MOST_BLOCK_SHIFT && wiring->spec->p * (1 << shift) < LEAST_SEGMENT)
        shift++;
    return (SynapseLists){.pre_count = wiring->pre_count,
                          .post_count = posts.count,
                          .block_shift = shift,
                          .block_count = (posts.count + (1U << shift) - 1) >> shift};
}

void lists_build(SynapseLists *lists, Pool *pool, const Wiring *wiring, Slice posts) {
    *lists = lists_shape(wiring, posts);
    /* Room for twelve standard deviations more than expected; pages never touched cost nothing. */
    double expected = wiring->spec->p * wiring->pre_count * posts.count;
    lists->targets = NEW(pool, uint16_t, expected + 12 * sqrt(expected) + posts.count + 100);
    lists->offsets = NEW(pool, uint64_t, (size_t)lists->pre_count * lists->block_count + 1);
    uint32_t *row = NEW(pool, uint32_t, posts.count + WIRING_SLACK), mask = (1U << lists->block_shift) - 1;
    uint64_t *offset = lists->offsets;
    for (uint32_t pre = 0; pre < lists->pre_count; pre++) {
        size_t count = wiring_targets(wiring, pre, posts, row), i = 0;
        uint16_t *targets = lists->targets + lists->synapse_count;
        row[count] = UINT32_MAX;
        for (uint32_t block = 0; block < lists->block_count; block++) {
            for (uint32_t end = (block + 1) << lists->block_shift; row[i] < end; i++)
                targets[i] = (uint16_t)(row[i] & mask);
            *++offset = lists->synapse_count + i;
        }
        lists->synapse_count += count;
    }
}

uint64_t lists_lower_bound(const SynapseLists *lists, uint32_t pre, uint32_t post) {
    if (post >= lists->post_count)
        return lists_row(lists, pre)[lists->block_count];
    Segment segment = lists_segment(lists, pre, post >> lists->block_shift);
    uint64_t low = segment.begin, high = low + segment.count;
    while (low < high) {
        uint64_t middle = (low + high) / 2;
        if (lists->targets[middle] < post - segment.first_cell)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool lists_find(const SynapseLists *lists, uint32_t pre, uint32_t post, uint64_t *position) {
    Segment segment = lists_segment(lists, pre, post >> lists->block_shift);
    *position = lists_lower_bound(lists, pre, post);
    return *position < segment.begin + segment.count &&
           segment.first_cell + lists->targets[*position] == post;
}
