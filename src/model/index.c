/* Lists the channels that reach each population, so that nothing has to search all projections for them. */
#include "model/features.h"

#include <string.h>

#define ALL_PROJECTIONS "all projections"

/* Whether the projections onto a population are dense, and so alike that a few counts can serve them all. */
static bool has_few_kinds(const Model *model, const Group *population) {
    enum { MAX_KINDS = 8 };
    const ProjectionSpec *kinds[MAX_KINDS + 1];
    int count = 0;
    double sources = 0;
    EACH_INDEX (k, population->incoming) {
        const ProjectionSpec *spec = &model->projections[k];
        if (k >= model->projection_count || is_plastic(spec) || spec->short_term)
            continue;
        bool is_plain = spec->p >= MIN_DENSE && !spec->repeats && spec->j.kind == DISTRIBUTION_CONSTANT &&
                        !has_own_delays(spec) && (spec->file || wiring_features(spec) == FEATURE(PAIRWISE));
        int kind = 0;
        while (kind < count &&
               !(kinds[kind]->j.mean == spec->j.mean && kinds[kind]->delay.mean == spec->delay.mean &&
                 synapses_equal(&kinds[kind]->synapse, &spec->synapse)))
            kind++;
        kinds[kind] = spec;
        count += kind == count;
        sources += model->groups[spec->from].size;
        if (!is_plain || count > MAX_KINDS)
            return false;
    }
    return 2 * sources >= (double)model->size;
}

void model_index(Model *model) {
    for (int pass = 0; pass < 2; pass++) { /* the first only counts */
        for (Group *group = model->groups; group < model->groups + model->group_count; group++) {
            group->incoming = (Indices){0, NEW(&model->pool, int, group->incoming.count)};
            group->outgoing = (Indices){0, NEW(&model->pool, int, group->outgoing.count)};
        }
        for (int k = 0; k < model_channel_count(model); k++) {
            Indices *ends[] = {
                &model->groups[model_channel_target(model, k)].incoming,
                k < model->projection_count ? &model->groups[model->projections[k].from].outgoing : NULL};
            for (size_t end = 0; end < LENGTH(ends) && ends[end]; ends[end++]->count++)
                if (pass)
                    ends[end]->items[ends[end]->count] = k;
        }
    }
    for (int g = 0; g < model->population_count && model_sums_currents(model); g++)
        if (!has_few_kinds(model, &model->groups[g]))
            EACH_INDEX (k, model->groups[g].incoming)
                if (k < model->projection_count)
                    model->projections[k].is_one_of_many = true;
}

/* A group may have the same name as a drive. */
static const char *source_name(const Model *model, int k, Pool *pool) {
    if (k < model->projection_count)
        return model_sums_currents(model) ? ALL_PROJECTIONS : model->groups[model->projections[k].from].name;
    const char *label = model->drives[k - model->projection_count].name;
    while (model_find_group(model, label) >= 0 ||
           (model_sums_currents(model) && strcmp(label, ALL_PROJECTIONS) == 0))
        label = pool_format(pool, "%s (drive)", label);
    return label;
}

static bool have_one_source(const Model *model, int a, int b) {
    return model_channel_source(model, a) == model_channel_source(model, b) ||
           (model_sums_currents(model) && GREATER(a, b) < model->projection_count);
}

int model_current_sources(const Model *model, int population, Pool *pool, CurrentSource **sources) {
    const Indices incoming = model->groups[population].incoming;
    int count = 0, listed = 0, *channels = NEW(pool, int, incoming.count);
    bool *is_listed = NEW(pool, bool, incoming.count);
    *sources = NEW(pool, CurrentSource, incoming.count);
    for (int first = 0; first < incoming.count; first++) {
        if (is_listed[first] || synapse_is_onto(model_channel_synapse(model, incoming.items[first])))
            continue;
        CurrentSource *source = &(*sources)[count++];
        *source = (CurrentSource){source_name(model, incoming.items[first], pool), {0, channels + listed}};
        for (int i = first; i < incoming.count; i++) {
            if (have_one_source(model, incoming.items[first], incoming.items[i]) &&
                !synapse_is_onto(model_channel_synapse(model, incoming.items[i]))) {
                is_listed[i] = true;
                source->channels.items[source->channels.count++] = incoming.items[i];
            }
        }
        listed += source->channels.count;
    }
    return count;
}
