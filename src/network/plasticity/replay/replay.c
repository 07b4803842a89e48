/* The replay engine's step, and its state in a checkpoint. state.h has the idea. */
#include "network/plasticity/lazy/lazy.h"
#include "network/plasticity/replay/state.h"

#include <string.h>

/* Brings the spikes' rows up to date, delivers through them if there is an output, and applies on_pre if they
 * learn. */
static void use_rows(Replay *replay, const Spikes *pre, float *output, bool learns) {
    Learning *learning = replay->projection->learning;
    const int64_t step = learning->clock;
    if (!pre->count)
        return;
    readings_take(&learning->readings, replay->on_pre.fed, step);
    batches_add_spikes(&replay->batches, pre);
    replay_visit(replay, &(Visit){step, output, learns});
    for (size_t i = 0; i < pre->count; i++) {
        row_of(replay, pre->items[i])->visited = replay->now;
        row_of(replay, pre->items[i])->drifted = drift_time(replay, step);
    }
}

static void prefetch(const Projection *projection, const Spikes *pre) {
    projection_prefetch_offsets(projection, pre);
    traces_prefetch(&projection->learning->traces, OF_PRE, pre);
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
    for (uint32_t pre = 0; pre < projection->lists.row_count; pre++) {
        ReplayRow *row = row_of(replay, pre);
        row->visited = row->drifted = 0;
        memcpy(row->traces, replay->fadings, replay->row_bytes - sizeof *row);
        note_row_traces(replay, pre, 0, 0);
    }
    refresh_cells(replay);
}

static void update_weights(Projection *projection) {
    Replay *replay = projection->own;
    Readings *readings = &projection->learning->readings;
    replay_visit_all(replay, INFINITY, projection->learning->clock);
    if (replay->gated.trace)
        gated_drift_settle(readings, projection_traces(projection, replay->gated.trace),
                           projection->synapse_count, projection->weights);
    readings->drift_sum = 0;
    restart(projection);
}

static void add_to_drift_sum(const Replay *replay, int64_t step) {
    Learning *learning = replay->projection->learning;
    const double decay = learning->traces.decay[replay->gated.trace - learning->traces.rule->traces];
    learning->readings.drift_sum += replay->projection->model->dt * decay *
                                    gated_drift_gate(&replay->gated, &learning->readings, step, false);
}

/* When the rule stops, so that its weights then keep their bits; and before a bounded drift turns round. */
static bool must_settle(const Replay *replay, int64_t step) {
    const Learning *learning = replay->projection->learning;
    return step == learning->stop ||
           (rule_is_bounded(learning->traces.rule) &&
            learning->readings.drift_sum * gated_drift_gate(&replay->gated, &learning->readings, step, true) <
                0);
}

static void take_step(Projection *projection, int64_t step, const Spikes *pre, const Spikes *post) {
    Replay *replay = projection->own;
    Learning *learning = projection->learning;
    if (replay->gated.trace && learning->acts)
        add_to_drift_sum(replay, step);
    use_rows(replay, pre, learning->output, learning->acts && replay->on_pre.step_count);
    for (size_t i = 0, repeats = 0; i < pre->count; i += repeats) {
        repeats = spikes_run_length(pre, i);
        note_row_traces(replay, pre->items[i], replay->now + 1, repeats);
    }
    if (learning->acts && replay->on_post.step_count && post->count) {
        readings_take(&learning->readings, replay->passing, step);
        replay_remember(replay, post);
    }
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
    if (period_is_due(&replay->epochs, step) || (replay->gated.trace && must_settle(replay, step)))
        update_weights(projection);
}

/* As a power of e, which is about 10^-7. It fixes the bits of a checkpoint. */
#define FALL_IN_LIFE 16

/* The steps until a product of traces counts as 0 after a spike. */
static float life_of(const Rule *rule, const Product *product) {
    return product->count ? (float)ceil(FALL_IN_LIFE / product_fall(rule, product)) : INFINITY;
}

static float memory_of(const Replay *replay, bool forgets) {
    const Rule *rule = &replay->projection->spec->rule;
    if (replay->drifts || (rule->is_general && !forgets) || replay->projection->engine->has_residuals ||
        !replay->on_post.pre.count)
        return INFINITY;
    float memory = 0;
    for (int k = 0; forgets && k < replay->on_post.pre.count; k++)
        memory = fmaxf(memory, replay->fadings[k].life);
    EACH_TERM (term, &rule->formulas[ON_POST])
        memory = fmaxf(memory, life_of(rule, &term->pre));
    return memory;
}

static void create(Projection *projection) {
    Pool *pool = &projection->engine_pool;
    const Rule *rule = &projection->spec->rule;
    Readings *readings = &learning_create(projection)->readings;
    Replay *replay = projection->own = NEW(pool, Replay, 1);
    *replay =
        (Replay){.projection = projection,
                 .kernels = &projection->kernels->replay,
                 .drifts = rule_drifts(rule),
                 .epochs = {EPOCH_STEPS},
                 .rescalings = {(int64_t)traces_longest_period(rule)},
                 /* An odd number of cache lines, so that a cell's spikes do not all compete for one place. */
                 .cells = ((lists_padded_cells(&projection->lists) / 16 + 4) | 1) * 16};
    replay->gated = gated_drift_of(pool, rule);
    update_create(&replay->on_pre, projection, readings, (UpdateKind){ON_PRE, true, replay->gated.trace});
    const bool forgets = replay->gated.trace && gated_drift_forgets(pool, rule);
    update_create(&replay->on_post, projection, readings,
                  (UpdateKind){ON_POST, true, replay->gated.trace, forgets});
    replay->passing = replay->on_post.fed & readings_passing(rule);
    drift_create(&replay->drift, projection, readings);
    replay->row_traces = NEW(pool, FadingTraces, replay->on_post.pre.count);
    for (int k = 0; k < replay->on_post.pre.count; k++) {
        const Product *product = &replay->on_post.pre.products[k];
        replay->fadings[k] = (FadingTrace){.log2_decay = (float)(-M_LOG2E * product_fall(rule, product)),
                                           .life = life_of(rule, product)};
        replay->row_traces[k] =
            (FadingTraces){.log2_decay = replay->fadings[k].log2_decay, .life = replay->fadings[k].life};
    }
    replay->memory = memory_of(replay, forgets);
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
    if (replay->gated.trace)
        variables_add(variables, (Variable){"drift_sum", ONCE, ELEMENT_F64, .values = &readings->drift_sum});
    batches_create(&replay->batches, projection, REMEMBERED + 1, replay->drifts);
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
    batches_free(&((Replay *)projection->own)->batches);
    learning_free(projection);
}

/* How small a general rule's changes are cannot be known beforehand. */
static bool needs_residuals(const Model *model, const ProjectionSpec *spec) {
    return spec->rule.is_general ? !rule_has_general_drift(&spec->rule) : learning_is_fine(model, spec);
}

static bool can_catch_up(const Model *model, const ProjectionSpec *spec) {
    (void)model;
    return !gated_drift_why_unsupported(spec, "");
}

static const char *explain(const Model *model, const ProjectionSpec *spec) {
    return rule_has_general_drift(&spec->rule)
               ? "the drift is a trace of the synapse, times what is the same for all synapses"
               : lazy_why_unsupported(model, spec);
}

#define REPLAY_ENGINE                                                                                        \
    .supports = ENGINE_FEATURES | FEATURE(REPEATS) | FEATURE(DRIFT), .explain = explain, .release = release, \
    .min_segment = BATCH_LENGTH * 7 / 16, .create = create, .restart = restart,                              \
    .write = projection_write_clipped, .read = replay_read, .read_trace = replay_read_trace,                 \
    .prefetch = prefetch, .step = take_step, .deliver_early = deliver_early,                                 \
    .update_weights = update_weights, .before_checkpoint = before_checkpoint, .restored = restored

const Engine engine_fine_replay = {
    .name = "replay with residuals", .suits = needs_residuals, .has_residuals = true, REPLAY_ENGINE};
const Engine engine_replay = {.name = "replay", .suits = can_catch_up, REPLAY_ENGINE};
