/* Splits a count by binomial or hypergeometric draws, down to ranges with few enough to draw one by one
 * (Sanders et al. 2018). These draws use only basic arithmetic, so that no library's version can change a
 * checkpoint's wiring. */
#include "network/wiring/sampling.h"

#include <string.h>

/* The next two numbers fix the wiring that a seed gives, and so must never change. */
enum { LEAF_COUNT = 256 };
#define NEGLIGIBLE_PROBABILITY 1e-13

/* Of `count` draws from `left` + `right` places, how many fall among the left ones. */
typedef struct {
    double count, left, right;
    bool repeats;
} Split;

/* P(k + 1) / P(k) */
static double ratio_above(const Split *split, double k) {
    if (split->repeats)
        return (split->count - k) * split->left / ((k + 1) * split->right);
    return (split->count - k) * (split->left - k) / ((k + 1) * (split->right - split->count + k + 1));
}

/* Adds probabilities to `sum`, relative to that of a value near the mean, from there in one direction. Stops
 * at the value where the sum reaches `target`, or where the rest is negligible. */
static double add_probabilities(const Split *split, int direction, double sum, double target, double *value) {
    double least = split->repeats ? 0 : fmax(split->count - split->right, 0),
           most = split->repeats ? split->count : fmin(split->count, split->left);
    double k = fmin(fmax(floor(split->count * (split->left / (split->left + split->right))), least), most),
           probability = 1;
    while (sum < target && probability > NEGLIGIBLE_PROBABILITY && (direction > 0 ? k < most : k > least)) {
        probability *= direction > 0 ? ratio_above(split, k) : 1 / ratio_above(split, k - 1);
        k += direction;
        sum += probability;
    }
    *value = k;
    return sum;
}

typedef struct {
    Split split;
    double upwards, all; /* the summed probabilities from the value near the mean up, and then down too */
} SplitSums;

/* The rows of a projection meet the same splits again and again, and summing both tails is most of a draw. */
static const SplitSums *sums_of(const Split *split) {
    enum { REMEMBERED_BITS = 12 };
    static _Thread_local SplitSums remembered[1 << REMEMBERED_BITS];
    uint64_t hash =
        ((uint64_t)split->left * 0x9e3779b97f4a7c15U >> (64 - REMEMBERED_BITS)) + (uint64_t)split->count;
    SplitSums *sums = &remembered[hash % (1 << REMEMBERED_BITS)];
    if (sums->split.count != split->count || sums->split.left != split->left ||
        sums->split.right != split->right || sums->split.repeats != split->repeats) {
        double end = 0;
        sums->split = *split;
        sums->upwards = add_probabilities(split, 1, 1, INFINITY, &end);
        sums->all = add_probabilities(split, -1, sums->upwards, INFINITY, &end);
    }
    return sums;
}

static Random stream_of(const Choice *choice, Slice range) {
    return random_stream(choice->key, choice->owner, (uint64_t)range.first << 32 | range.count);
}

static uint64_t draw_left_count(const Choice *choice, Slice range, uint64_t count, uint64_t places) {
    uint32_t half = range.count / 2;
    const Split split = {(double)count, (double)half * (double)places,
                         (double)(range.count - half) * (double)places, choice->repeats};
    Random random = stream_of(choice, range);
    const SplitSums *sums = sums_of(&split);
    double value = 0, target = sums->all * random_uniform(&random);
    if (target <= sums->upwards)
        add_probabilities(&split, 1, 1, target, &value);
    else
        add_probabilities(&split, -1, sums->upwards, target, &value);
    return (uint64_t)value;
}

static uint32_t draw_below(Random *random, uint32_t limit) {
    return (uint32_t)((__uint128_t)random_word(random) * limit >> 64);
}

static void insertion_sort(uint32_t *items, size_t sorted, size_t count) {
    for (size_t i = GREATER(sorted, 1); i < count; i++) {
        uint32_t item = items[i];
        size_t at = i;
        for (; at > 0 && items[at - 1] > item; at--)
            items[at] = items[at - 1];
        items[at] = item;
    }
}

/* Buckets by the leading bits leave little to sort. */
static void sort_items(uint32_t *items, size_t count, Slice range) {
    enum { FEW = 8, BUCKETS_PER_ITEM = 2 };
    if (count > FEW) {
        const size_t buckets = BUCKETS_PER_ITEM * count;
        const uint64_t scale = ((uint64_t)buckets << 32) / range.count;
        uint32_t unsorted[LEAF_COUNT];
        uint16_t starts[BUCKETS_PER_ITEM * LEAF_COUNT + 1];
        memcpy(unsorted, items, count * sizeof *items);
        memset(starts, 0, (buckets + 1) * sizeof *starts);
        for (size_t i = 0; i < count; i++)
            starts[((unsorted[i] - range.first) * scale >> 32) + 1]++;
        for (size_t bucket = 0, sum = 0; bucket < buckets; bucket++)
            starts[bucket + 1] = (uint16_t)(sum += starts[bucket + 1]);
        for (size_t i = 0; i < count; i++)
            items[starts[(unsorted[i] - range.first) * scale >> 32]++] = unsorted[i];
    }
    insertion_sort(items, 0, count);
}

/* Draws with repeats, and keeps those that are `wanted`, in order. Returns how many. */
static size_t draw_sorted(Random *random, Slice range, size_t count, Slice wanted, uint32_t *items) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        items[kept] = range.first + draw_below(random, range.count);
        kept += slice_has(wanted, items[kept]);
    }
    uint32_t first = GREATER(range.first, wanted.first),
             end = LESSER(range.first + range.count, wanted.first + wanted.count);
    sort_items(items, kept, (Slice){first, end - first});
    return kept;
}

/* Counts the items from the range's first. */
static void draw_distinct(const Choice *choice, Slice range, size_t count, uint32_t *items) {
    Random random = stream_of(choice, range);
    if (range.count < 4 * count) { /* too crowded to draw again at each repeat */
        for (uint32_t item = 0, taken = 0; taken < count; item++)
            if (draw_below(&random, range.count - item) < count - taken)
                items[taken++] = item;
        return;
    }
    draw_sorted(&random, (Slice){0, range.count}, count, (Slice){0, range.count}, items);
    for (;;) {
        size_t distinct = 1;
        for (size_t i = 1; i < count; i++)
            if (items[i] != items[distinct - 1])
                items[distinct++] = items[i];
        if (distinct == count)
            return;
        for (size_t i = distinct; i < count; i++)
            items[i] = draw_below(&random, range.count);
        insertion_sort(items, distinct, count);
    }
}

/* Ranges count the items without the skipped one. */
static uint32_t *choose_within(const Choice *choice, Slice range, uint64_t count, Slice wanted,
                               uint32_t *chosen) {
    if (!count || range.first >= wanted.first + wanted.count || wanted.first >= range.first + range.count)
        return chosen;
    if (count > LEAF_COUNT && range.count > 1) {
        uint64_t left = draw_left_count(choice, range, count, 1);
        uint32_t half = range.count / 2;
        chosen = choose_within(choice, (Slice){range.first, half}, left, wanted, chosen);
        return choose_within(choice, (Slice){range.first + half, range.count - half}, count - left, wanted,
                             chosen);
    }
    uint32_t items[LEAF_COUNT];
    if (range.count > 1 && choice->repeats) {
        Random random = stream_of(choice, range);
        count = draw_sorted(&random, range, count, wanted, items);
        memcpy(chosen, items, count * sizeof *items);
        return chosen + count;
    }
    if (range.count > 1)
        draw_distinct(choice, range, count, items);
    for (size_t i = 0; i < count; i++) {
        uint32_t item = range.first + (range.count > 1 ? items[i] : 0);
        if (slice_has(wanted, item))
            *chosen++ = item;
    }
    return chosen;
}

size_t sampling_choose(const Choice *choice, uint64_t count, Slice range, uint32_t *chosen) {
    uint32_t skipped = choice->skipped, end = range.first + range.count,
             first = range.first - (range.first > skipped);
    Slice all = {0, choice->items - (skipped != NO_ITEM)}, wanted = {first, end - (end > skipped) - first};
    size_t found = (size_t)(choose_within(choice, all, count, wanted, chosen) - chosen);
    for (size_t i = 0; i < found; i++)
        chosen[i] += (chosen[i] >= skipped) - range.first;
    return found;
}

static void share_within(const Choice *choice, Slice range, uint64_t count, uint64_t places,
                         uint32_t *counts) {
    if (range.count == 1) {
        counts[range.first] = (uint32_t)count;
        return;
    }
    uint64_t left = count ? draw_left_count(choice, range, count, places) : 0;
    uint32_t half = range.count / 2;
    share_within(choice, (Slice){range.first, half}, left, places, counts);
    share_within(choice, (Slice){range.first + half, range.count - half}, count - left, places, counts);
}

void sampling_share(const Choice *choice, uint64_t total, uint64_t places, uint32_t *counts) {
    share_within(choice, (Slice){0, choice->items}, total, places, counts);
}
