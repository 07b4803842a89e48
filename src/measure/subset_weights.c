/* Sums each row by the subsets of its targets, and adds that to the subsets of its source. */
#include "measure/subset_weights.h"

#include <string.h>

typedef struct {
    ExactSum weights, count;
} Block;

static void sum_row(const Projection *projection, uint32_t pre, const Membership *posts, float *j,
                    Block *row) {
    const SynapseLists *lists = &projection->lists;
    memset(row, 0, (size_t)posts->count * sizeof *row);
    for (uint32_t block = 0; block < lists->block_count; block++) {
        Segment segment = lists_segment(lists, pre, block);
        const size_t *starts = posts->starts + projection->posts.first + segment.first_cell;
        projection_read(projection, pre, &segment, j);
        for (uint32_t i = 0; i < segment.count; i++) {
            uint16_t target = lists->targets[segment.begin + i];
            for (size_t m = starts[target]; m < starts[target + 1]; m++) {
                exact_add(&row[posts->places[m]].weights, j[i]);
                row[posts->places[m]].count++;
            }
        }
    }
}

void subset_weights_measure(const Team *team, const Projection *projection, const Membership *pres,
                            const Membership *posts, double *means) {
    Pool pool = {0};
    size_t count = (size_t)pres->count * (size_t)posts->count;
    Block *blocks = NEW(&pool, Block, count), *row = NEW(&pool, Block, posts->count);
    float *j = NEW(&pool, float, projection->lists.longest_segment + PADDING);
    for (uint32_t r = 0; r < projection->lists.row_count; r++) {
        const uint32_t pre = lists_source(&projection->lists, r);
        if (pres->starts[pre] < pres->starts[pre + 1])
            sum_row(projection, r, posts, j, row);
        for (size_t m = pres->starts[pre]; m < pres->starts[pre + 1]; m++) {
            for (int post = 0; post < posts->count; post++) {
                blocks[post * pres->count + pres->places[m]].weights += row[post].weights;
                blocks[post * pres->count + pres->places[m]].count += row[post].count;
            }
        }
    }
    team_add_exact(team, (ExactSum *)blocks, 2 * count);
    for (size_t i = 0; i < count; i++)
        means[i] = blocks[i].count ? exact_value(blocks[i].weights) / (double)blocks[i].count : NAN;
    pool_free(&pool);
}
