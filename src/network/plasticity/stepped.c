/* The plain engine, which takes any rule as it is defined: every synapse drifts in every step. A step with
 * postsynaptic spikes goes along all rows once more, and picks out the synapses onto those cells. */
#include "network/plasticity/lazy/lazy.h"
#include "network/plasticity/learning.h"
#include "network/plasticity/replay/gated_drift.h"

#include <string.h>

typedef struct {
    Update updates[FORMULAS];
    Batches batches;
    float *fired; /* 1 for the cells that do in this step */
    Period rescalings;
    RandomKey noise_key;
    uint64_t *ids; /* work space for the noise */
    double *normals;
} Stepped;

static void create(Projection *projection) {
    Pool *pool = &projection->engine_pool;
    Learning *learning = learning_create(projection);
    Stepped *own = projection->own = NEW(pool, Stepped, 1);
    for (int part = 0; part < FORMULAS; part++)
        update_create(&own->updates[part], projection, &learning->readings, (UpdateKind){part});
    batches_create(&own->batches, projection, 1, false);
    own->fired = variables_add(
        &projection->engine_variables,
        (Variable){NULL, PER_CELL, ELEMENT_F32, .room = lists_padded_cells(&projection->lists) + PADDING});
    own->rescalings = (Period){(int64_t)traces_longest_period(&projection->spec->rule)};
    own->noise_key = random_key(projection->model->seed, DRAW_NOISE,
                                pool_format(pool, "/projections/%s", projection->spec->name));
    own->ids = NEW(pool, uint64_t, BATCH_LENGTH + PADDING);
    own->normals = NEW(pool, double, BATCH_LENGTH + PADDING);
}

/* A synapse's stream is named by its row and the step, and by its target and how many of the row's reach that
 * before it. */
static void draw_noise(const Projection *projection, int64_t step, float *noise) {
    const Stepped *own = projection->own;
    const Batches *batches = &own->batches;
    const SynapseLists *lists = &projection->lists;
    for (size_t r = 0; r < batches->count; r++) {
        const RowPiece *piece = &batches_pieces(batches)[r];
        const StoredSynapses *stored = &batches->stored.items[batches->first + r];
        const uint16_t *first =
            lists->targets + lists_segment(lists, piece->pre, piece->first_cell >> lists->block_shift).begin;
        for (size_t i = 0; i < stored->count; i++) {
            const uint16_t *target = stored->targets + i, *same = target;
            while (same > first && same[-1] == *target)
                same--;
            own->ids[i] =
                (uint64_t)(target - same) << 32 | (projection->posts.first + piece->first_cell + *target);
        }
        projection->kernels->draw_normals(own->noise_key.v, (uint64_t)step * lists->row_count + piece->pre,
                                          own->ids, stored->count, own->normals);
        for (size_t i = 0; i < stored->count; i++)
            *noise++ = (float)own->normals[i];
    }
}

static void apply(const Projection *projection, int part, const Batch *batch, uint32_t times) {
    Stepped *own = projection->own;
    const Update *update = &own->updates[part];
    batches_feed(&own->batches, batch, &projection->learning->readings, update,
                 update->fed & ~UNKNOWN_BIT(RULE_NOISE));
    if (update->fed & UNKNOWN_BIT(RULE_NOISE))
        draw_noise(projection, projection->learning->clock, update->feeds[RULE_NOISE]);
    for (uint32_t i = 0; i < times; i++)
        update_apply(update, batch);
}

static void take_pre_spikes(Projection *projection, const Spikes *pre, float *output, bool learns) {
    Batches *batches = &((Stepped *)projection->own)->batches;
    batches_add_spikes(batches, pre);
    while (batches_next(batches, learns)) {
        if (output)
            batches_deliver(batches, output);
        if (learns)
            apply(projection, ON_PRE, &batches->batch, batches_pieces(batches)->spikes);
    }
}

static void take_drift(Projection *projection) {
    Batches *batches = &((Stepped *)projection->own)->batches;
    for (uint32_t row = 0; batches_add_next_rows(batches, &row);) {
        while (batches_next(batches, true)) {
            apply(projection, DRIFT, &batches->batch, 1);
            batches_note_weights(batches);
        }
    }
}

static void take_post_spikes(Projection *projection, const Spikes *post) {
    Stepped *own = projection->own;
    Batches *batches = &own->batches;
    for (size_t i = 0; i < post->count; i++)
        own->fired[post->items[i]] = 1;
    for (uint32_t row = 0; batches_add_next_rows(batches, &row);) {
        while (batches_next(batches, true)) {
            Batch fired = batch_space_after(&batches->batch);
            projection->kernels->replay.pick(
                &batches->batch, own->fired + batches_pieces(batches)->first_cell, (ByRow){0}, &fired);
            if (!fired.count)
                continue;
            apply(projection, ON_POST, &fired, 1);
            projection->kernels->replay.put_back(&batches->batch, &fired);
        }
    }
    for (size_t i = 0; i < post->count; i++)
        own->fired[post->items[i]] = 0;
}

static void take_step(Projection *projection, int64_t step, const Spikes *pre, const Spikes *post) {
    Stepped *own = projection->own;
    Learning *learning = projection->learning;
    if (learning->acts) {
        readings_take(&learning->readings,
                      own->updates[ON_PRE].fed | own->updates[ON_POST].fed | own->updates[DRIFT].fed, step);
        take_drift(projection);
    }
    take_pre_spikes(projection, pre, learning->output, learning->acts);
    if (learning->acts && post->count && own->updates[ON_POST].step_count)
        take_post_spikes(projection, post);
    traces_add_spikes(&learning->traces, pre, post);
    if (period_is_due(&own->rescalings, step))
        traces_rescale(&learning->traces);
}

static void deliver_early(Projection *projection, const Spikes *pre) {
    take_pre_spikes(projection, pre, projection->channel->stored, false);
}

static void read_weights(const Projection *projection, uint32_t pre, const Segment *segment, float *out) {
    (void)pre;
    memcpy(out, projection->weights + segment->begin, segment->count * sizeof *out);
}

static void read_trace(const Projection *projection, const TraceSpec *trace, uint32_t pre,
                       const Segment *segment, float *out) {
    (void)pre;
    learning_scale_trace(projection, trace, projection_traces(projection, trace) + segment->begin,
                         segment->count, out);
}

/* Its stored weights are always up to date. */
static void do_nothing(Projection *projection) {
    (void)projection;
}

static void release(Projection *projection) {
    batches_free(&((Stepped *)projection->own)->batches);
    learning_free(projection);
}

static const char *explain(const Model *model, const ProjectionSpec *spec) {
    return gated_drift_why_unsupported(spec, lazy_why_unsupported(model, spec));
}

const Engine engine_stepped = {.name = "stepping every synapse",
                               .supports = ENGINE_FEATURES | FEATURE(REPEATS) | FEATURE(DRIFT),
                               .explain = explain,
                               .has_residuals = true,
                               .create = create,
                               .restart = do_nothing,
                               .write = projection_write_clipped,
                               .read = read_weights,
                               .read_trace = read_trace,
                               .prefetch = projection_prefetch_offsets,
                               .step = take_step,
                               .deliver_early = deliver_early,
                               .update_weights = do_nothing,
                               .release = release};
