/* A delay is rounded to a step, so it is drawn from the table of each step's probability. */
#include "network/wiring/delays.h"

#include "network/wiring/file_wiring.h"

#include <string.h>

enum { GUIDE_BITS = 11 };

Delays delays_create(Pool *pool, const Model *model, const ProjectionSpec *spec) {
    RandomKey key = random_key(model->wiring_seed, DRAW_DELAY, spec->name);
    Delays delays = {
        .key = {{random_block(key, (philox4x64_ctr_t){{0}}).v[0]}},
        .listed = spec->delay.kind == DISTRIBUTION_FILE ? spec->loaded : NULL,
        .shortest = (uint32_t)delay_steps(model, spec->delay.low),
        .model = model,
        .table = pair_table_create(
            pool, model, spec, spec->delay.kind == DISTRIBUTION_EXPRESSION ? spec->delay_expression : NULL)};
    delays.count = (uint32_t)delay_steps(model, spec->delay.high) - delays.shortest + 1;
    delays.thresholds = NEW(pool, uint32_t, delays.count);
    for (uint32_t i = 0; i < delays.count; i++) {
        double share = i + 1 < delays.count
                           ? distribution_share_below(&spec->delay, (delays.shortest + i + 0.5) * model->dt)
                           : 1;
        delays.thresholds[i] = (uint32_t)rint(0x1p31 * share);
    }
    delays.guide = NEW(pool, uint16_t, 1 << GUIDE_BITS);
    for (uint32_t bits = 0, i = 0; bits < 1 << GUIDE_BITS; bits++) {
        while (bits << (31 - GUIDE_BITS) >= delays.thresholds[i])
            i++;
        delays.guide[bits] = (uint16_t)i;
    }
    return delays;
}

void delays_draw(const Delays *delays, uint32_t pre, uint32_t first_post, const uint32_t *targets,
                 size_t count, uint16_t *drawn) {
    if (delays->listed && count) {
        const uint16_t *listed =
            delays->listed->delays + file_wiring_find(delays->listed, pre, first_post + *targets);
        for (size_t i = 0; i < count; i++)
            drawn[i] = (uint16_t)(listed[i] - delays->shortest);
        return;
    }
    if (delays->count == 1) {
        memset(drawn, 0, count * sizeof *drawn);
        return;
    }
    if (delays->table.expression) {
        for (size_t i = 0; i < count; i++) {
            const int64_t steps =
                delay_steps(delays->model, pair_table_value(&delays->table, pre, first_post + targets[i]));
            drawn[i] = (uint16_t)LESSER(GREATER(steps - delays->shortest, 0), delays->count - 1);
        }
        return;
    }
    /* In two passes, so that a mispredicted search does not throw away the next random words. */
    enum { BATCH = 256 };
    uint32_t words[BATCH];
    uint64_t id = 0;
    for (size_t done = 0; done < count; done += BATCH) {
        size_t length = LESSER(count - done, BATCH);
        for (size_t i = 0; i < length; i++) {
            id = synapse_id(first_post, targets, done + i, id);
            words[i] =
                (uint32_t)(philox2x64_R(RANDOM_ROUNDS, (philox2x64_ctr_t){{id, pre}}, delays->key).v[0] >>
                           33);
        }
        for (size_t i = 0; i < length; i++) {
            uint16_t delay = delays->guide[words[i] >> (31 - GUIDE_BITS)];
            while (words[i] >= delays->thresholds[delay])
                delay++;
            drawn[done + i] = delay;
        }
    }
}
