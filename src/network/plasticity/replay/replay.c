/* The replay engine's step, and its state in a checkpoint. replay_state.h has the idea. */
#include "network/plasticity/lazy/lazy.h"
#include "network/plasticity/replay/rows.h"
#include "network/plasticity/replay/spike_memory.h"

#include <string.h>

static void take_pre_spikes(Replay *replay, const Batch *batch, uint32_t first_cell, uint32_t pre,
                            size_t repeats) {
    const Traces *traces = &replay->projection->learning->traces;
    Update *update = &replay->on_pre;
    ArrayTerm *made = update->terms;
    EACH_TERM (term, update->formula)
        made++->coefficient =
            (float)(term->coefficient * traces_rounded(traces_value(traces, &term->pre, pre)) *
                    traces_decay(traces, &term->post));
    for (int k = 0; k < update->post.count; k++)
        replay->kernels->gather(update->post.values[k],
                                replay->traces + (size_t)k * replay->cells + first_cell, batch->cells,
                                batch->count);
    for (size_t spike = 0; spike < repeats; spike++)
        update_apply(update, batch);
    if (fmax(-update->rule->low, update->rule->high) > replay->projection->model->max_weight)
        projection_note_weight(replay->projection, replay->kernels->largest(batch));
}

/* Brings the spikes' rows up to date, delivers through them if there is an output, and applies on_pre if they
 * learn. It goes block by block, so that a block's spikes and currents are fetched once for all rows. */
static void use_rows(Replay *replay, const Spikes *pre, float *output, bool learns) {
    Projection *projection = replay->projection;
    const SynapseLists *lists = &projection->lists;
    const int64_t step = projection->learning->clock;
    for (uint32_t block = 0; block < lists->block_count; block++) {
        for (size_t i = 0, repeats = 0; i < pre->count; i += repeats) {
            repeats = spikes_run_length(pre, i);
            bool is_last = i + repeats == pre->count;
            Segment segment = lists_segment(lists, pre->items[i], block),
                    coming = lists_segment(lists, pre->items[is_last ? 0 : i + repeats],
                                           LESSER(block + is_last, lists->block_count - 1));
            for (uint32_t done = 0; done < segment.count; done += BATCH_LENGTH) {
                Batch batch = replay_batch(replay, &segment, done);
                replay_catch_up(replay, row_of(replay, pre->items[i]), &batch, segment.first_cell, step);
                if (output)
                    lists_add_weights(output + segment.first_cell, lists->targets + segment.begin + done,
                                      batch.w, (uint32_t)batch.count,
                                      (float)((double)repeats * projection->current_per_j),
                                      (ptrdiff_t)(coming.begin - segment.begin));
                if (learns)
                    take_pre_spikes(replay, &batch, segment.first_cell, pre->items[i], repeats);
            }
        }
    }
    for (size_t i = 0; i < pre->count; i++) {
        row_of(replay, pre->items[i])->visited = replay->now;
        row_of(replay, pre->items[i])->drifted = drift_time(replay, step);
    }
}

static void deliver_early(Projection *projection, const Spikes *pre) {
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

static void settle(Projection *projection) {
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
    replay_flush_stale_rows(replay);
    traces_add_spikes(&learning->traces, pre, post);
    for (size_t i = 0; i < post->count; i++)
        refresh_cell(replay, post->items[i]);
    if (period_is_due(&replay->rescalings, step)) {
        traces_rescale(&learning->traces);
        refresh_cells(replay);
    }
    if (period_is_due(&replay->epochs, step))
        settle(projection);
}

/* The steps until a product of traces has fallen to 10^-7 of what a spike made it. */
static float life_of(const Rule *rule, const Product *product) {
    return product->count ? (float)ceil(16 / product_fall(rule, product)) : INFINITY;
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
    for (int k = 0; k < replay->on_post.pre.count; k++) {
        const Product *product = &replay->on_post.pre.products[k];
        replay->fadings[k] = (FadingTrace){.log2_decay = (float)(-M_LOG2E * product_fall(rule, product)),
                                           .life = life_of(rule, product)};
    }
    replay->memory = replay->drifts || projection->residuals || !replay->on_post.pre.count ? INFINITY : 0;
    EACH_TERM (term, &rule->formulas[ON_POST])
        replay->memory = fmaxf(replay->memory, life_of(rule, &term->pre));
    replay->row_bytes = sizeof(ReplayRow) + (size_t)replay->on_post.pre.count * sizeof(FadingTrace);
    replay->rows = pool_alloc(pool, projection->lists.pre_count, replay->row_bytes);
    replay->spikes = NEW(pool, float, (REMEMBERED + 1) * spike_floats(replay));
    replay->traces = NEW(pool, float, (size_t)replay->on_pre.post.count * replay->cells);
    const size_t room = (size_t)(REMEMBERED + 2) * (BATCH_LENGTH + PADDING);
    replay->space = (Batch){0,
                            NEW(pool, uint32_t, room),
                            NEW(pool, float, room),
                            projection->residuals ? NEW(pool, float, room) : NULL,
                            NEW(pool, float, room),
                            NEW(pool, float, room),
                            NEW(pool, uint16_t, room / 4)};
    restart(projection);
}

static void prefetch(const Projection *projection, const Spikes *pre) {
    projection_prefetch_offsets(projection, pre);
    traces_prefetch(&projection->learning->traces, false, pre);
    for (size_t i = 0; i < pre->count; i++)
        __builtin_prefetch(row_of(projection->own, pre->items[i]));
}

/* Once all rows are visited, only the time of each cell's last spike still matters. */
static void list_state(Projection *projection, State *state, const char *owner) {
    Replay *replay = projection->own;
    replay_visit_all(replay, INFINITY, -1);
    learning_list_state(projection, state, owner);
    state_add(state, owner, "w", synapse_array(projection, projection->weights));
    if (projection->residuals)
        state_add(state, owner, "residuals", synapse_array(projection, projection->residuals));
    state_add(state, owner, "origin", replicated_array(ELEMENT_I64, &replay->origin, 1));
    state_add(state, owner, "rows",
              replicated_array(ELEMENT_F32, replay->rows,
                               projection->lists.pre_count * replay->row_bytes / sizeof(float)));
    state_add(state, owner, "last_spikes",
              cell_array(ELEMENT_F32, replay->spikes, projection->posts, projection->wiring.post_count, 1));
}

static void restored(Projection *projection, int64_t step) {
    Replay *replay = projection->own;
    learning_restored(projection, step);
    replay->now = replay->oldest = (float)(step - replay->origin);
    refresh_cells(replay);
}

static double bytes(const Model *model, const ProjectionSpec *spec, uint32_t posts) {
    const Formula *formulas = spec->rule.formulas;
    return learning_bytes(model, spec, posts) +
           (double)(sizeof(ReplayRow) +
                    (size_t)update_traces(&formulas[ON_POST], false).count * sizeof(FadingTrace)) *
               model->groups[spec->from].size +
           4.0 * posts *
               ((REMEMBERED + 1) * (1 + update_traces(&formulas[ON_POST], true).count) +
                update_traces(&formulas[ON_PRE], true).count);
}

#define REPLAY_SCHEME                                                                                        \
    .explain = lazy_objection, .has_lists = true, .least_segment = BATCH_LENGTH * 7 / 16,                    \
    .weight_bytes = sizeof(float), .bytes = bytes, .create = create, .write = projection_write_clipped,      \
    .read = replay_read, .step = take_step, .deliver_early = deliver_early, .settle = settle,                \
    .restart = restart, .prefetch = prefetch, .list_state = list_state, .restored = restored

const Scheme scheme_fine_replay = {
    .name = "replay with residuals", .suits = learning_is_fine, .has_residuals = true, REPLAY_SCHEME};
const Scheme scheme_replay = {.name = "replay", REPLAY_SCHEME};
