/* Chooses a projection's connection rule, and draws its initial weights. */
#include "network/wiring/wiring.h"

#include "network/wiring/file_wiring.h"

#include <string.h>

extern const ConnectionRule connect_from_dense_file, connect_from_file, connect_fixed_in_degree,
    connect_fixed_rows, connect_pairwise_dense, connect_pairwise_sparse;

const ConnectionRule *connection_rule_for(const ProjectionSpec *spec) {
    static const ConnectionRule *const rules[] = {&connect_from_dense_file, &connect_from_file,
                                                  &connect_fixed_in_degree, &connect_fixed_rows,
                                                  &connect_pairwise_dense,  &connect_pairwise_sparse};
    for (size_t i = 0; i < LENGTH(rules); i++)
        if (supports(rules[i]->supports, wiring_features(spec)) && (!rules[i]->bits || spec->p >= MIN_DENSE))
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
                     .post_count = model->groups[spec->to].size};
    if (wiring.rule->create)
        wiring.rule->create(&wiring, pool);
    return wiring;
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
