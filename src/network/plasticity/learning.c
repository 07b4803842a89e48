/* A rule's step, around what its engine does. */
#include "network/plasticity/learning.h"

#include "network/plasticity/normalise.h"

#include <string.h>

/* A slow trace sums many spikes. */
static double usual_size(const Rule *rule, const Product *traces) {
    const double usual_rate = 0.005; /* kHz */
    double size = 1;
    for (int i = 0; i < traces->count; i++) {
        const TraceSpec *trace = &rule->traces[traces->factors[i]];
        size *= trace->nearest ? 1 : fmax(fmax(trace->initial, usual_rate * trace->tau), 1);
    }
    return size;
}

/* Whether another term has the same factors, apart from traces of the cell that has just fired, and is a
 * million times as large. Published fits of the triplet rule have such a term in place of a 0. */
static bool is_drowned(const Formula *formula, const Monomial *term, bool is_on_post) {
    bool found = false;
    EACH_TERM (other, formula)
        found |=
            products_equal(&other->weight, &term->weight) &&
            products_equal(is_on_post ? &other->pre : &other->post, is_on_post ? &term->pre : &term->post) &&
            fabs(other->coefficient) > 1e6 * fabs(term->coefficient);
    return found;
}

/* A change that is the same each time is rounded the same way each time. One that varies with a trace, or
 * with the time for which w has drifted, is rounded up as often as down, and so may be ten times smaller. */
bool learning_has_fine_term(const Rule *rule, double w, double least_share) {
    const double short_interval = 3; /* ms, between two spikes of a fast cell */
    bool found = false;
    for (int f = 0; f < FORMULAS; f++) {
        EACH_TERM (term, &rule->formulas[f]) {
            double change = fabs(formula_term_at(&rule->formulas[f], term, w)) *
                            usual_size(rule, &term->pre) * usual_size(rule, &term->post) *
                            (f == DRIFT ? short_interval : 1);
            bool varies = f == DRIFT || term->pre.count || term->post.count;
            found |= change > 0 && change * (varies ? 10 : 1) < least_share * fabs(w) &&
                     !is_drowned(&rule->formulas[f], term, f == ON_POST);
        }
    }
    return found;
}

bool learning_is_fine(const Model *model, const ProjectionSpec *spec) {
    double w = rule_clip(&spec->rule, spec->j.mean), largest = rule_typical_change(&spec->rule, w);
    return (largest > 0 && largest < MIN_SHARE_OF_WEIGHT * fabs(w)) ||
           (!model->began_before_format_3 && learning_has_fine_term(&spec->rule, w, MIN_SHARE_OF_WEIGHT));
}

/* As a power of e. A gated drift takes differences of a sum whose terms shrink with the trace, so it must be
 * small. It fixes the bits of a checkpoint. */
#define MAX_FALL_OF_SYNAPSE_TRACE 3

static Period synapse_rescalings(const Rule *rule) {
    double fastest = 0;
    EACH_SYNAPSE_TRACE (trace, rule)
        fastest = fmax(fastest, -log(trace->step_decay));
    const double fall =
        rule_has_general_drift(rule) ? MAX_FALL_OF_SYNAPSE_TRACE : MAX_FALL_BETWEEN_RESCALINGS;
    return (Period){fastest > 0 ? (int64_t)fmin(ceil(fall / fastest), MAX_STEPS) : 0};
}

Learning *learning_create(Projection *projection) {
    Variables *variables = &projection->engine_variables;
    const Model *model = projection->model;
    const Rule *rule = &projection->spec->rule;
    Learning *learning = projection->learning = NEW(&projection->engine_pool, Learning, 1);
    *learning = (Learning){
        .start = model_steps(model, rule->start),
        .stop = model_steps(model, rule_stop(rule)),
        .synapse_rescalings = synapse_rescalings(rule),
        .normalisations = {model_steps(model, rule->normalise.every)},
        .segment = NEW(&projection->engine_pool, float, projection->lists.longest_segment + PADDING)};
    traces_create(&learning->traces, variables, rule);
    if (learning->normalisations.steps) {
        learning->initial_sums = variables_add(variables, (Variable){"initial_sums", PER_CELL, ELEMENT_F64});
        learning->sums = variables_add(variables, (Variable){NULL, PER_CELL, ELEMENT_F64});
    }
    if (projection->lags.wait > 0)
        learning->charges = step_ring_create(variables, "waiting_charges", (size_t)projection->lags.wait + 1,
                                             lists_padded_cells(&projection->lists) + PADDING);
    readings_create(&learning->readings, projection, &learning->traces);
    if (rule->period > 0)
        every_create(learning->every = NEW(&projection->engine_pool, Every, 1), projection,
                     &learning->readings);
    return learning;
}

void learning_scale_trace(const Projection *projection, const TraceSpec *trace, const float *stored,
                          size_t count, float *out) {
    const double decay = traces_decay_of_column(&projection->learning->traces, trace->column);
    for (size_t i = 0; i < count; i++)
        out[i] = fabs(stored[i] * decay) < FLUSHED_BELOW ? 0 : (float)(stored[i] * decay);
}

static void rescale_synapse_traces(Projection *projection) {
    const Rule *rule = &projection->spec->rule;
    EACH_SYNAPSE_TRACE (trace, rule) {
        float *stored = projection_traces(projection, trace);
        learning_scale_trace(projection, trace, stored, projection->synapse_count, stored);
        projection->learning->traces.decay[trace - rule->traces] = 1;
    }
}

/* An engine may look at all weights only seldom. One row now and then shows a runaway sooner. */
enum { WATCH_STEPS = 256 };

static void watch_row(Projection *projection, uint32_t pre) {
    float *w = projection->learning->segment;
    for (uint32_t block = 0; block < projection->lists.block_count; block++) {
        Segment segment = lists_segment(&projection->lists, pre, block);
        projection_read(projection, pre, &segment, w);
        for (uint32_t i = 0; i < segment.count; i++)
            projection_note_weight(projection, w[i]);
    }
}

void learning_step(Projection *projection, const Spikes *pre, const Spikes *post) {
    Learning *learning = projection->learning;
    bool normalises = learning->normalisations.steps > 0;
    if (normalises && learning->clock == 0)
        sum_columns(projection, learning->initial_sums);
    int64_t step = ++learning->clock, wait = projection->lags.wait;
    learning->acts = step > learning->start && step <= learning->stop;
    learning->output = wait > 0    ? step_ring_at(&learning->charges, step)
                       : wait == 0 ? projection->channel->stored
                                   : NULL;
    INVARIANT(spikes_ascend_below(pre, projection->lists.row_count) &&
              spikes_ascend_below(post, projection->posts.count));
    traces_take_step(&learning->traces);
    const bool runs_every =
                   learning->every && period_is_due(&learning->every->period, step) && learning->acts,
               normalises_now =
                   normalises && period_is_due(&learning->normalisations, step) && learning->acts,
               rescales =
                   learning->synapse_rescalings.steps && period_is_due(&learning->synapse_rescalings, step);
    if (runs_every)
        every_take_traces(learning->every, &learning->readings, step);
    projection->engine->step(projection, step, pre, post);
    if (runs_every || normalises_now || rescales)
        projection->engine->update_weights(projection);
    if (runs_every)
        every_run(learning->every, &learning->readings, step);
    if (normalises_now)
        normalise_columns(projection, learning->initial_sums, learning->sums);
    if (rescales)
        rescale_synapse_traces(projection);
    if (step % WATCH_STEPS == 0)
        watch_row(projection, (uint32_t)((uint64_t)(step / WATCH_STEPS) % projection->lists.row_count));
}

void learning_release_charges(Projection *projection, int64_t step) {
    float *restrict charges = step_ring_at(&projection->learning->charges, step + 1), *restrict stored =
                                                                                          projection->channel
                                                                                              ->stored;
    for (size_t cell = 0, count = projection->posts.count; cell < count; cell++) {
        stored[cell] += charges[cell];
        charges[cell] = 0;
    }
}

static void file_rings(const Learning *learning, bool back) {
    step_ring_file(&learning->charges, back);
    for (int k = 0; k < MAX_RULE_INPUTS; k++)
        step_ring_file(&learning->readings.variables[k], back);
}

void learning_list_state(Projection *projection, State *state, const char *owner) {
    if (projection->engine->before_checkpoint)
        projection->engine->before_checkpoint(projection);
    file_rings(projection->learning, false);
    variables_list_state(&projection->engine_variables, state, owner);
}

void learning_restored(Projection *projection, int64_t step) {
    projection->learning->clock = step;
    file_rings(projection->learning, true);
    if (projection->engine->restored)
        projection->engine->restored(projection, step);
}

/* Leaves plain weights and traces, as any engine can take them. */
static void settle(Projection *projection) {
    Learning *learning = projection->learning;
    const SynapseLists *lists = &projection->lists;
    projection->engine->update_weights(projection);
    for (uint32_t pre = 0; pre < lists->row_count; pre++) {
        for (uint32_t block = 0; block < lists->block_count; block++) {
            const Segment segment = lists_segment(lists, pre, block);
            projection_read(projection, pre, &segment, learning->segment);
            memcpy(projection->weights + segment.begin, learning->segment, segment.count * sizeof(float));
        }
    }
    rescale_synapse_traces(projection);
    traces_rescale(&learning->traces);
    file_rings(learning, false);
}

Retired learning_retire(Projection *projection, bool keeps_state) {
    if (keeps_state)
        settle(projection);
    if (projection->room_for_residuals && !projection->residuals)
        memset(projection->room_for_residuals, 0, projection->synapse_count * sizeof(float));
    if (projection->engine->release)
        projection->engine->release(projection);
    return (Retired){projection->engine_pool, projection->engine_variables, projection->learning->clock,
                     keeps_state};
}

/* A residual stays, as frequent changes would otherwise undo a slow rule; unless its weight is clipped. */
static void take_plain_weights(Projection *projection) {
    const SynapseLists *lists = &projection->lists;
    float *j = projection->learning->segment, *residuals = projection->residuals;
    projection->residuals = NULL;
    for (uint32_t pre = 0; pre < lists->row_count; pre++) {
        for (uint32_t block = 0; block < lists->block_count; block++) {
            const Segment segment = lists_segment(lists, pre, block);
            memcpy(j, projection->weights + segment.begin, segment.count * sizeof *j);
            projection->engine->write(projection, &segment, j);
            for (uint32_t i = 0; residuals && i < segment.count; i++)
                residuals[segment.begin + i] =
                    projection->weights[segment.begin + i] == j[i] ? residuals[segment.begin + i] : 0;
        }
    }
    projection->residuals = residuals;
}

void learning_take_over(Projection *projection, Retired *old) {
    projection->learning->clock = old->clock;
    if (old->has_state) {
        file_rings(projection->learning, false);
        variables_take_over(&projection->engine_variables, &old->variables);
        file_rings(projection->learning, true);
        take_plain_weights(projection);
    }
    projection->engine->restart(projection);
    pool_free(&old->pool);
}

void learning_free(Projection *projection) {
    if (projection->learning && projection->learning->every)
        batches_free(&projection->learning->every->batches);
}
