/* Chooses a projection's connection rule, and draws its initial weights. */
#include "network/wiring/wiring.h"

#include "network/wiring/file_wiring.h"
#include "network/wiring/own_chances.h"
#include "network/wiring/spread.h"

#include <string.h>

extern const ConnectionRule connect_from_dense_file, connect_from_file, connect_fixed_in_degree,
    connect_fixed_rows, connect_pairwise_dense, connect_pairwise_sparse, connect_one_to_one;

const ConnectionRule *connection_rule_for(const ProjectionSpec *spec) {
    static const ConnectionRule *const rules[] = {
        &connect_from_dense_file, &connect_from_file,       &connect_fixed_in_degree, &connect_fixed_rows,
        &connect_pairwise_dense,  &connect_pairwise_sparse, &connect_own_chances,     &connect_one_to_one};
    for (size_t i = 0; i < LENGTH(rules); i++)
        if (supports(rules[i]->supports, wiring_features(spec)) &&
            (!rules[i]->bits || p_between_ends(spec) >= MIN_DENSE))
            return rules[i];
    return NULL;
}

Wiring wiring_create(Pool *pool, const Model *model, const ProjectionSpec *spec, const Kernels *kernels) {
    Wiring wiring = {.rule = connection_rule_for(spec),
                     .model = model,
                     .spec = spec,
                     .kernels = kernels,
                     .connection_key = random_key(model->wiring_seed, DRAW_WIRING, spec->name),
                     .weight_key = random_key(model->wiring_seed, DRAW_WEIGHT, spec->name),
                     .pre_count = model->groups[spec->from].size,
                     .post_count = model->groups[spec->to].size,
                     .p = p_between_ends(spec)};
    for (int end = PRES; end <= POSTS; end++)
        wiring.ends[end] =
            (WiringEnd){end_size(model, spec, end),
                        spec->subsets[end] ? subset_cells(pool, model, spec->subsets[end]).cells : NULL};
    if (spec->j.kind == DISTRIBUTION_EXPRESSION)
        wiring.weights = pair_table_create(pool, model, spec, spec->j_expression);
    wiring.spread = spec->spread > 0 ? spread_create(pool, &wiring) : NULL;
    if (wiring.rule->create)
        wiring.rule->create(&wiring, pool);
    return wiring;
}

static inline bool targets_ascend_within(const uint32_t *targets, size_t count, Slice posts) {
    for (size_t i = 0; i < count; i++)
        if (targets[i] >= posts.count || (i && targets[i] < targets[i - 1]))
            return false;
    return true;
}

size_t wiring_targets(const Wiring *wiring, uint32_t pre, Slice posts, uint32_t *targets) {
    const WiringEnd *end = &wiring->ends[POSTS];
    const uint32_t place = end_place(&wiring->ends[PRES], pre);
    const Slice places = slice_among(end->cells, end->count, posts);
    const size_t count =
        place != NO_ITEM && places.count ? wiring->rule->targets(wiring, place, places, targets) : 0;
    for (size_t i = 0; end->cells && i < count; i++)
        targets[i] = end->cells[places.first + targets[i]] - posts.first;
    INVARIANT(count <= wiring_room(wiring, posts.count) && targets_ascend_within(targets, count, posts));
    return count;
}

size_t wiring_sources(const Wiring *wiring, uint32_t post, uint32_t *sources) {
    const uint32_t place = end_place(&wiring->ends[POSTS], post);
    const size_t count = place == NO_ITEM ? 0 : wiring->rule->sources(wiring, place, sources);
    for (size_t i = 0; i < count; i++)
        sources[i] = end_cell(&wiring->ends[PRES], sources[i]);
    return count;
}

bool wiring_check(const Model *model, const ProjectionSpec *spec, Share share, Error *error) {
    const PairExpression *p = spec->p_expression;
    if (!p || (p->is_safe && is_probability(p->range.low) && is_probability(p->range.high)))
        return true;
    Pool pool = {0};
    const Wiring wiring = wiring_create(&pool, model, spec, kernels_best());
    own_chances_check(
        &wiring,
        slice_among(wiring.ends[POSTS].cells, wiring.ends[POSTS].count, slice_of(share, wiring.post_count)),
        error);
    wiring_rest(&wiring);
    pool_free(&pool);
    return error_none(error);
}

void wiring_weights(const Wiring *wiring, uint32_t pre, uint32_t first_post, const uint32_t *targets,
                    size_t count, float *weights) {
    const FileWiring *loaded = wiring->spec->loaded;
    if (count && wiring->spec->j.kind == DISTRIBUTION_FILE) {
        memcpy(weights, loaded->weights + file_wiring_find(loaded, pre, first_post + *targets),
               count * sizeof *weights);
        return;
    }
    enum { BATCH = 256 };
    const Distribution *values = &wiring->spec->j;
    if (values->kind == DISTRIBUTION_CONSTANT) {
        for (size_t i = 0; i < count; i++)
            weights[i] = (float)values->mean;
        return;
    }
    if (values->kind == DISTRIBUTION_EXPRESSION) {
        for (size_t i = 0; i < count; i++)
            weights[i] = (float)pair_table_value(&wiring->weights, pre, first_post + targets[i]);
        return;
    }
    const bool is_gaussian = values->kind == DISTRIBUTION_NORMAL || values->kind == DISTRIBUTION_LOGNORMAL;
    uint64_t ids[BATCH + PADDING], id = 0;
    double drawn[BATCH + PADDING];
    for (size_t done = 0; done < count; done += BATCH) {
        size_t length = LESSER(count - done, BATCH);
        for (size_t i = 0; i < length; i++)
            ids[i] = id = synapse_id(first_post, targets, done + i, id);
        memset(ids + length, 0, PADDING / 4 * sizeof *ids);
        if (is_gaussian) {
            wiring->kernels->draw_normals(wiring->weight_key.v, pre, ids, length, drawn);
            distribution_from_normals(values, drawn, length);
        }
        for (size_t i = 0; i < length; i++) {
            if (!is_gaussian || distribution_cuts(values, drawn[i])) {
                Random random = random_stream(wiring->weight_key, pre, ids[i]);
                drawn[i] = distribution_draw(values, &random);
            }
            weights[done + i] = (float)drawn[i];
        }
    }
}
