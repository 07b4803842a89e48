/* The replay engine's step, and its state in a checkpoint. state.h has the idea. */
#include "network/plasticity/lazy/lazy.h"
#include "network/plasticity/replay/state.h"

#include <string.h>

/* Brings the spikes' rows up to date, delivers through them if there is an output, and applies on_pre if they
 * learn. It goes block by block, so that a block's spikes and currents are fetched once for all rows. */
static void use_rows(Replay *replay, const Spikes *pre, float *output, bool learns) {
    Projection *projection = replay->projection;
    const SynapseLists *lists = &projection->lists;
    const int64_t step = projection->learning->clock;
    for (uint32_t block = 0; block < lists->block_count; block++) {
        for (size_t i = 0, repeats = 0; i < pre->count; i += repeats) {
            repeats = spikes_run_length(pre, i);
            replay_add_segment(replay, pre->items[i], lists_segment(lists, pre->items[i], block),
                               (uint32_t)repeats);
        }
    }
    replay_visit(replay, &(Visit){step, output, learns});
    for (size_t i = 0; i < pre->count; i++) {
        row_of(replay, pre->items[i])->visited = replay->now;
        row_of(replay, pre->items[i])->drifted = drift_time(replay, step);
    }
}

static void prefetch(const Projection *projection, const Spikes *pre) {
    projection_prefetch_offsets(projection, pre);
    traces_prefetch(&projection->learning->traces, false, pre);
    for (size_t i = 0; i < pre->count; i++)
        __builtin_prefetch(row_of(projection->own, pre->items[i]));
}

static void deliver_early(Projection *projection, const Spikes *pre) {
    prefetch(projection, pre);
    use_rows(projection->own, pre, projection->channel->stored, false);
}

static void note_row_traces(const Replay *replay, uint32_t pre, float time, size_t spikes) {
    const Traces *traces = &replay->projection->learning->traces;
    for (int k = 0; k < replay->on_post.pre.count; k++) {
        const Product *product = &replay->on_post.pre.products[k];
        FadingTrace *trace = &row_of(replay, pre)->traces[k];
        trace->time = time;
        trace->before = traces_rounded(traces_value(traces, product, pre));
        trace->after =
            spikes ? (float)(traces_u_after(traces, product, pre, spikes) * traces_decay(traces, product))
                   : trace->before;
    }
}

static void refresh_cell(const Replay *replay, uint32_t post) {
    for (int k = 0; k < replay->on_pre.post.count; k++)
        replay->traces[(size_t)k * replay->cells + post] = traces_rounded(
            traces_u(&replay->projection->learning->traces, &replay->on_pre.post.products[k], post));
}

static void refresh_cells(const Replay *replay) {
    for (uint32_t post = 0; post < replay->projection->posts.count; post++)
        refresh_cell(replay, post);
}

static void restart(Projection *projection) {
    Replay *replay = projection->own;
    replay->origin = projection->learning->clock;
    replay->now = replay->oldest = replay->overdue = replay->crowded = 0;
    for (size_t age = 0; age <= REMEMBERED; age++)
        memset(spikes_of_age(replay, age, 0), 0, projection->posts.count * sizeof(float));
    for (uint32_t pre = 0; pre < projection->lists.pre_count; pre++) {
        ReplayRow *row = row_of(replay, pre);
        row->visited = row->drifted = 0;
        memcpy(row->traces, replay->fadings, replay->row_bytes - sizeof *row);
        note_row_traces(replay, pre, 0, 0);
    }
    refresh_cells(replay);
}

static void update_weights(Projection *projection) {
    replay_visit_all(projection->own, INFINITY, projection->learning->clock);
    restart(projection);
}

static void take_step(Projection *projection, int64_t step, const Spikes *pre, const Spikes *post) {
    Replay *replay = projection->own;
    Learning *learning = projection->learning;
    use_rows(replay, pre, learning->output, learning->acts && replay->on_pre.formula->sum.count);
    for (size_t i = 0, repeats = 0; i < pre->count; i += repeats) {
        repeats = spikes_run_length(pre, i);
        note_row_traces(replay, pre->items[i], replay->now + 1, repeats);
    }
    if (learning->acts && replay->on_post.formula->sum.count)
        replay_remember(replay, post);
    replay->now++;
    INVARIANT(replay->now == (float)(step - replay->origin) && replay->now <= EPOCH_STEPS);
    replay_flush_stale_rows(replay);
    traces_add_spikes(&learning->traces, pre, post);
    for (size_t i = 0; i < post->count; i++)
        refresh_cell(replay, post->items[i]);
    if (period_is_due(&replay->rescalings, step)) {
        traces_rescale(&learning->traces);
        refresh_cells(replay);
    }
    if (period_is_due(&replay->epochs, step))
        update_weights(projection);
}

/* As a power of e, which is about 10^-7. It fixes the bits of a checkpoint. */
#define FALL_IN_LIFE 16

/* The steps until a product of traces counts as 0 after a spike. */
static float life_of(const Rule *rule, const Product *product) {
    return product->count ? (float)ceil(FALL_IN_LIFE / product_fall(rule, product)) : INFINITY;
}

static void create(Projection *projection) {
    Pool *pool = &projection->pool;
    const Rule *rule = &projection->spec->rule;
    learning_create(projection);
    Replay *replay = projection->own = NEW(pool, Replay, 1);
    *replay =
        (Replay){.projection = projection,
                 .kernels = &projection->kernels->replay,
                 .drifts = rule_drifts(rule),
                 .epochs = {EPOCH_STEPS},
                 .rescalings = {(int64_t)traces_longest_period(rule)},
                 /* An odd number of cache lines, so that a cell's spikes do not all compete for one place. */
                 .cells = ((lists_padded_cells(&projection->lists) / 16 + 4) | 1) * 16};
    update_create(&replay->on_pre, pool, rule, ON_PRE, projection->kernels);
    update_create(&replay->on_post, pool, rule, ON_POST, projection->kernels);
    drift_create(&replay->drift, pool, projection->model, rule, projection->kernels);
    replay->row_traces = NEW(pool, FadingTraces, replay->on_post.pre.count);
    for (int k = 0; k < replay->on_post.pre.count; k++) {
        const Product *product = &replay->on_post.pre.products[k];
        replay->fadings[k] = (FadingTrace){.log2_decay = (float)(-M_LOG2E * product_fall(rule, product)),
                                           .life = life_of(rule, product)};
        replay->row_traces[k] =
            (FadingTraces){.log2_decay = replay->fadings[k].log2_decay, .life = replay->fadings[k].life};
    }
    replay->memory =
        replay->drifts || projection->engine->has_residuals || !replay->on_post.pre.count ? INFINITY : 0;
    EACH_TERM (term, &rule->formulas[ON_POST])
        replay->memory = fmaxf(replay->memory, life_of(rule, &term->pre));
    replay->row_bytes = sizeof(ReplayRow) + (size_t)replay->on_post.pre.count * sizeof(FadingTrace);
    Variables *variables = &projection->engine_variables;
    variables_add(variables, (Variable){"origin", ONCE, ELEMENT_I64, .values = &replay->origin});
    replay->rows = variables_add(
        variables, (Variable){"rows", PER_SOURCE, ELEMENT_F32, replay->row_bytes / sizeof(float)});
    replay->spikes = variables_add(variables, (Variable){"last_spikes", PER_CELL, ELEMENT_F32,
                                                         .room = (REMEMBERED + 1) * spike_floats(replay)});
    replay->traces =
        variables_add(variables, (Variable){NULL, PER_CELL, ELEMENT_F32,
                                            .room = (size_t)replay->on_pre.post.count * replay->cells});
    const size_t room =
        (size_t)(REMEMBERED + 2) * (LESSER(projection->synapse_count, BATCH_LENGTH) + (size_t)2 * PADDING);
    replay->space = (Batch){0,
                            NEW(pool, SynapseEnds, room),
                            NEW(pool, float, room),
                            projection->residuals ? NEW(pool, float, room) : NULL,
                            NEW(pool, float, room),
                            replay->drifts ? NEW(pool, float, room) : NULL,
                            NEW(pool, uint16_t, room / 4)};
}

/* Once all rows are visited, only the time of each cell's last spike still matters. */
static void before_checkpoint(Projection *projection) {
    replay_visit_all(projection->own, INFINITY, -1);
}

static void restored(Projection *projection, int64_t step) {
    Replay *replay = projection->own;
    replay->now = replay->oldest = (float)(step - replay->origin);
    refresh_cells(replay);
}

static void release(Projection *projection) {
    Replay *replay = projection->own;
    free(replay->pieces.items);
    free(replay->stored.items);
}

#define REPLAY_ENGINE                                                                                        \
    .supports = FEATURE(PLASTICITY) | FEATURE(ONE_WEIGHT) | FEATURE(OWN_WEIGHTS) |                           \
                FEATURE(LEARNED_WEIGHTS) | FEATURE(REPEATS) | FEATURE(DELAY) | FEATURE(DRIFT) |              \
                FEATURE(BOUNDS) | FEATURE(NORMALISATION) | FEATURE(RULE_SWITCH),                             \
    .explain = lazy_why_unsupported, .release = release, .min_segment = BATCH_LENGTH * 7 / 16,               \
    .create = create, .restart = restart, .write = projection_write_clipped, .read = replay_read,            \
    .prefetch = prefetch, .step = take_step, .deliver_early = deliver_early,                                 \
    .update_weights = update_weights, .before_checkpoint = before_checkpoint, .restored = restored

const Engine engine_fine_replay = {
    .name = "replay with residuals", .suits = learning_is_fine, .has_residuals = true, REPLAY_ENGINE};
const Engine engine_replay = {.name = "replay", REPLAY_ENGINE};
