/* A rule's step, around what its engine does. */
#include "network/plasticity/learning.h"

#include "network/plasticity/normalise.h"

#include <string.h>

/* A change below this share of a weight needs residuals. It chooses the engine, and so what a checkpoint
 * holds. */
#define MIN_SHARE 2e-5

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
    return (largest > 0 && largest < MIN_SHARE * fabs(w)) ||
           (!model->began_before_format_3 && learning_has_fine_term(&spec->rule, w, MIN_SHARE));
}

static size_t ring_length(Lags lags) {
    return lags.wait > 0 ? (size_t)lags.wait + 1 : 0;
}

Learning *learning_create(Projection *projection) {
    Variables *variables = &projection->engine_variables;
    const Model *model = projection->model;
    const Rule *rule = &projection->spec->rule;
    Learning *learning = projection->learning = NEW(&projection->pool, Learning, 1);
    *learning =
        (Learning){.start = model_steps(model, rule->start),
                   .stop = model_steps(model, rule->stop),
                   .ring_stride = lists_padded_cells(&projection->lists) + PADDING,
                   .normalisations = {model_steps(model, rule->normalise.every)},
                   .segment = NEW(&projection->pool, float, projection->lists.longest_segment + PADDING)};
    traces_create(&learning->traces, variables, rule);
    if (learning->normalisations.steps) {
        learning->initial_sums = variables_add(variables, (Variable){"initial_sums", PER_CELL, ELEMENT_F64});
        learning->sums = variables_add(variables, (Variable){NULL, PER_CELL, ELEMENT_F64});
    }
    size_t slots = ring_length(projection->lags);
    if (slots) {
        learning->ring = variables_add(
            variables, (Variable){NULL, PER_CELL, ELEMENT_F32, slots, .room = slots * learning->ring_stride});
        learning->filed_ring =
            variables_add(variables, (Variable){"waiting_charges", PER_CELL, ELEMENT_F32, slots});
    }
    return learning;
}

static float *ring_slot(const Projection *projection, int64_t step) {
    const Learning *learning = projection->learning;
    return learning->ring + (size_t)step % ((size_t)projection->lags.wait + 1) * learning->ring_stride;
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
    learning->output = wait > 0    ? ring_slot(projection, step)
                       : wait == 0 ? projection->channel->stored
                                   : NULL;
    INVARIANT(spikes_ascend_below(pre, projection->lists.pre_count) &&
              spikes_ascend_below(post, projection->posts.count));
    traces_take_step(&learning->traces);
    projection->engine->step(projection, step, pre, post);
    if (normalises && period_is_due(&learning->normalisations, step) && learning->acts) {
        projection->engine->update_weights(projection);
        normalise_columns(projection, learning->initial_sums, learning->sums);
    }
    if (step % WATCH_STEPS == 0)
        watch_row(projection, (uint32_t)((uint64_t)(step / WATCH_STEPS) % projection->lists.pre_count));
}

void learning_release_charges(Projection *projection, int64_t step) {
    float *restrict charges = ring_slot(projection, step + 1), *restrict stored = projection->channel->stored;
    for (size_t cell = 0, count = projection->posts.count; cell < count; cell++) {
        stored[cell] += charges[cell];
        charges[cell] = 0;
    }
}

static void file_ring(const Projection *projection, bool back) {
    const Learning *learning = projection->learning;
    float *filed = learning->filed_ring;
    for (size_t cell = 0, length = ring_length(projection->lags); cell < projection->posts.count; cell++) {
        for (size_t slot = 0; slot < length; slot++, filed++) {
            float *charge = learning->ring + slot * learning->ring_stride + cell;
            *(back ? charge : filed) = *(back ? filed : charge);
        }
    }
}

void learning_list_state(Projection *projection, State *state, const char *owner) {
    if (projection->engine->before_checkpoint)
        projection->engine->before_checkpoint(projection);
    file_ring(projection, false);
    variables_list_state(&projection->engine_variables, state, owner);
}

void learning_restored(Projection *projection, int64_t step) {
    projection->learning->clock = step;
    file_ring(projection, true);
    projection->engine->restored(projection, step);
}
