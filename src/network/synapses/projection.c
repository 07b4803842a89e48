/* What all schemes share: building a projection, its variables, and its initial weights. */
#include "network/synapses/projection.h"

#include "network/receptor.h"

#include <string.h>

void projection_read(const Projection *projection, uint32_t pre, const Segment *segment, float *j) {
    if (projection->engine)
        projection->engine->read(projection, pre, segment, j);
    else
        memcpy(j, projection->weights + segment->begin, segment->count * sizeof *j);
}

static void write_segment(Projection *projection, const Segment *segment, const float *j) {
    if (projection->engine)
        projection->engine->write(projection, segment, j);
    else
        memcpy(projection->weights + segment->begin, j, segment->count * sizeof *j);
}

void projection_read_row(const Projection *projection, uint32_t pre, float *j) {
    for (uint32_t block = 0; block < projection->lists.block_count; block++) {
        Segment segment = lists_segment(&projection->lists, pre, block);
        projection_read(projection, pre, &segment, j);
        j += segment.count;
    }
}

/* A source's weights are drawn in the order of their targets, and then each goes to the row of its delay. */
static void draw_weights_by_delay(Projection *projection) {
    const SynapseLists *lists = &projection->lists;
    Pool pool = {0};
    DrawnRow drawn = drawn_row_create(&pool, &projection->wiring, projection->posts);
    float *j = NEW(&pool, float, wiring_room(&projection->wiring, lists->post_count) + PADDING);
    uint64_t *positions = NEW(&pool, uint64_t, drawn.delays.count);
    for (uint32_t source = 0; source < lists->source_count; source++) {
        drawn_row_fill(&drawn, source);
        wiring_weights(&projection->wiring, source, projection->posts.first, drawn.targets, drawn.count, j);
        for (uint32_t lag = 0; lag < drawn.delays.count; lag++)
            positions[lag] = *lists_row(lists, lag * lists->source_count + source);
        for (size_t i = 0; i < drawn.count; i++)
            write_segment(projection, &(Segment){.begin = positions[drawn.lags[i]]++, .count = 1}, j + i);
    }
    wiring_rest(&projection->wiring);
    pool_free(&pool);
}

/* From `source`, or else from the initial distribution. */
static void fill_weights(Projection *projection, const Projection *source) {
    const SynapseLists *lists = &projection->lists;
    const ProjectionSpec *spec = projection->spec;
    Pool pool = {0};
    float *j = NEW(&pool, float, lists->longest_segment + PADDING);
    float *row = NEW(&pool, float, source ? wiring_room(&source->wiring, lists->post_count) + PADDING : 0);
    uint32_t *targets = NEW(&pool, uint32_t, lists->longest_segment);
    for (size_t i = 0; i < lists->longest_segment; i++)
        j[i] = (float)spec->j.mean;
    bool drawn = !source && spec->j.kind != DISTRIBUTION_CONSTANT;
    for (uint32_t pre = 0; pre < lists->row_count; pre++) {
        if (source) /* whose blocks may have another size */
            projection_read_row(source, pre, row);
        for (uint32_t block = 0; block < lists->block_count; block++) {
            Segment segment = lists_segment(lists, pre, block);
            if (drawn)
                for (uint32_t i = 0; i < segment.count; i++)
                    targets[i] = lists->targets[segment.begin + i];
            if (drawn)
                wiring_weights(&projection->wiring, pre, projection->posts.first + segment.first_cell,
                               targets, segment.count, j);
            write_segment(projection, &segment, source ? row + (segment.begin - *lists_row(lists, pre)) : j);
        }
    }
    pool_free(&pool);
}

static Projection blank(Scheme scheme, const Model *model, const ProjectionSpec *spec, Share share,
                        const Kernels *kernels, Channel *channel) {
    return (Projection){.storage = scheme.storage,
                        .engine = scheme.engine,
                        .model = model,
                        .spec = spec,
                        .kernels = kernels,
                        .share = share,
                        .posts = slice_of(share, model->groups[spec->to].size),
                        .channel = channel,
                        .lags = lags_of(model, spec),
                        .current_per_j = channel_gain(model, spec->to, &spec->synapse)};
}

/* Its array lasts from one engine to the next. */
static float *add_for_each_synapse(Projection *projection, const char *name, float *values) {
    Variables *variables = &projection->engine_variables;
    if (!values && !variables->only_plans)
        values = NEW(&projection->pool, float, projection->synapse_count + PADDING);
    return variables_add(variables, (Variable){name, PER_SYNAPSE, ELEMENT_F32, .values = values});
}

static void add_synapse_traces(Projection *projection) {
    const Rule *rule = &projection->spec->rule;
    Variables *variables = &projection->engine_variables;
    const bool are_new = !projection->traces;
    projection->trace_stride = projection->synapse_count + PADDING;
    if (are_new && !variables->only_plans && rule->synapse_trace_count)
        projection->traces =
            NEW(&projection->pool, float, (size_t)rule->synapse_trace_count * projection->trace_stride);
    EACH_SYNAPSE_TRACE (trace, rule)
        variables_add(variables,
                      (Variable){pool_format(variables->pool, "traces/%s/u", trace->name), PER_SYNAPSE,
                                 ELEMENT_F32, .initial = are_new ? trace->initial : 0,
                                 .values = projection->traces ? projection_traces(projection, trace) : NULL});
}

static void create_engine(Projection *projection) {
    projection->engine_variables = projection->variables;
    projection->engine_variables.pool = &projection->engine_pool;
    projection->engine_variables.first = projection->engine_variables.last = NULL;
    projection->weights = add_for_each_synapse(projection, "w", projection->weights);
    if (projection->engine->has_residuals)
        projection->room_for_residuals =
            add_for_each_synapse(projection, "residuals", projection->room_for_residuals);
    projection->residuals = projection->engine->has_residuals ? projection->room_for_residuals : NULL;
    add_synapse_traces(projection);
    projection->engine->create(projection);
}

void projection_replace_engine(Projection *projection, const Engine *engine, const Model *model,
                               const ProjectionSpec *spec) {
    projection->engine = engine;
    projection->model = model;
    projection->spec = spec;
    projection->engine_pool = (Pool){0};
    create_engine(projection);
}

/* The lists must have their shape. */
static void add_variables(Projection *projection, bool only_plans) {
    const Model *model = projection->model;
    const ProjectionSpec *spec = projection->spec;
    Variables *own = &projection->variables;
    *own = (Variables){&projection->pool,
                       only_plans,
                       projection->posts,
                       model->groups[spec->to].size,
                       model->groups[spec->from].size * rows_of_source(model, spec),
                       projection,
                       projection->synapse_count};
    if (!projection->channel->stored)
        *projection->channel =
            channel_create(own, model, spec->to, &spec->synapse, lists_padded_cells(&projection->lists));
    variables_add(own,
                  (Variable){"largest_weight", ONCE, ELEMENT_F64, .values = &projection->largest_weight});
    if (!projection->storage->has_lists)
        return;
    projection->short_term = spec->short_term ? short_term_create(own, model, spec) : NULL;
    if (projection->storage->counts) {
        projection->channel->counts = variables_add(
            own, (Variable){NULL, PER_CELL, ELEMENT_BYTE, .room = lists_padded_cells(&projection->lists)});
    } else if (projection->engine) {
        create_engine(projection);
    } else { /* drawn weights can be drawn again, but learned ones cannot */
        projection->weights = variables_add(
            own, (Variable){spec->j.kind == DISTRIBUTION_LEARNED ? "j" : NULL, PER_SYNAPSE, ELEMENT_F32});
    }
}

void projection_create(Projection *projection, Scheme scheme, const Model *model, const ProjectionSpec *spec,
                       Share share, const Kernels *kernels, Channel *channel) {
    *projection = blank(scheme, model, spec, share, kernels, channel);
    projection->wiring = wiring_create(&projection->pool, model, spec, kernels);
    if (scheme.storage->has_lists)
        lists_build(&projection->lists, &projection->pool, &projection->wiring, projection->posts,
                    scheme.engine ? scheme.engine->min_segment : 0);
    projection->synapse_count = projection->lists.synapse_count;
    add_variables(projection, false);
    if (scheme.storage->create)
        scheme.storage->create(projection);
    if (scheme.engine)
        scheme.engine->restart(projection);
    if (!projection->weights || spec->j.kind == DISTRIBUTION_LEARNED)
        return;
    if (lists_have_own_delays(&projection->lists) && spec->j.kind != DISTRIBUTION_CONSTANT)
        draw_weights_by_delay(projection);
    else
        fill_weights(projection, NULL);
}

Footprint projection_plan(Scheme scheme, const Model *model, const ProjectionSpec *spec, Share share) {
    Channel channel = {0};
    Projection plan = blank(scheme, model, spec, share, kernels_best(), &channel);
    uint32_t sources = model->groups[spec->from].size;
    Footprint footprint = {0};
    if (scheme.storage->has_lists) {
        plan.lists = lists_shape(spec->p, sources, rows_of_source(model, spec), plan.posts,
                                 scheme.engine ? scheme.engine->min_segment : 0);
        plan.synapse_count = plan.lists.synapse_count = (uint64_t)pairs_onto(model, spec, plan.posts);
        footprint.memory += lists_bytes(&plan.lists);
    }
    add_variables(&plan, true);
    variables_count_bytes(&plan.variables, &footprint);
    variables_count_bytes(&plan.engine_variables, &footprint);
    pool_free(&plan.pool);
    pool_free(&plan.engine_pool);
    return footprint;
}

void projection_free(Projection *projection) {
    if (projection->engine && projection->engine->release)
        projection->engine->release(projection);
    wiring_rest(&projection->wiring);
    pool_free(&projection->pool);
    pool_free(&projection->engine_pool);
}

void projection_copy_weights(Projection *projection, const Projection *source) {
    fill_weights(projection, source);
}

void projection_write_clipped(Projection *projection, const Segment *segment, const float *j) {
    const float low = (float)projection->spec->rule.low, high = (float)projection->spec->rule.high;
    float *w = projection->weights + segment->begin;
    for (uint32_t i = 0; i < segment->count; i++)
        w[i] = LESSER(high, GREATER(low, j[i])) + 0.0F; /* which turns -0 into 0, as any update would */
    if (projection->residuals)
        memset(projection->residuals + segment->begin, 0, segment->count * sizeof *w);
}

float projection_weight(const Projection *projection, const TraceSpec *trace, uint32_t pre, uint32_t post) {
    float j[1 + PADDING];
    if (!projection->weights) {
        wiring_weights(&projection->wiring, pre, projection->posts.first, &post, 1, j);
        return j[0];
    }
    const SynapseLists *lists = &projection->lists;
    Segment synapse = {.count = 1, .first_cell = post >> lists->block_shift << lists->block_shift};
    while (!lists_find(lists, pre, post, &synapse.begin) && lists->row_count - pre > lists->source_count)
        pre += lists->source_count;
    if (trace)
        projection->engine->read_trace(projection, trace, pre, &synapse, j);
    else
        projection_read(projection, pre, &synapse, j);
    return j[0];
}

void projection_prefetch_offsets(const Projection *projection, const Spikes *pre) {
    for (size_t i = 0; i < pre->count; i++) {
        const uint64_t *offsets = lists_row(&projection->lists, pre->items[i]);
        for (uint32_t block = 0; block < projection->lists.block_count; block += 8)
            __builtin_prefetch(offsets + block);
        __builtin_prefetch(offsets + projection->lists.block_count);
    }
}
