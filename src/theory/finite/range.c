/* Looks for what puts a model outside the finite-size theory's range. */
#include "theory/finite/node_stages.h"

#include "theory/coverage.h"

enum { MAX_FINITE_POPULATIONS = 8, MAX_EPOCHS = 16, MIN_SOURCES = 100 };
#define DENSEST 0.5

static const char *why_projection_is_outside(Pool *pool, const Model *model, const Coupling *coupling) {
    const ProjectionSpec *spec = coupling->spec;
    if (spec->j.kind == DISTRIBUTION_LEARNED)
        return pool_format(
            pool, "the model does not say how the learned weights of '%s' depend on their cells' rates",
            spec->name);
    if (spec->p > DENSEST && model->groups[spec->to].size > 1)
        return pool_format(pool, "it holds for p up to %g, and '%s' has %.3g", DENSEST, spec->name, spec->p);
    return NULL;
}

/* A drive counts as the spikes that it brings in a membrane time constant. */
static double source_count(const Model *model, const Coupling *couplings, int population) {
    double sources = 0;
    for (int k = 0; k < model_channel_count(model); k++)
        if (couplings[k].to == population)
            sources += couplings[k].spec ? couplings[k].sources
                                         : model->drives[k - model->projection_count].rate *
                                               model->groups[population].neuron.tau_m;
    return sources;
}

const char *range_why_unsupported(Pool *pool, const Model *model, const Coupling *couplings,
                                  size_t epoch_count) {
    if (model->population_count > MAX_FINITE_POPULATIONS || epoch_count > MAX_EPOCHS)
        return pool_format(pool, "it takes at most %d populations and %d epochs", MAX_FINITE_POPULATIONS,
                           MAX_EPOCHS);
    for (int g = model->population_count; g < model->group_count; g++)
        if (model->groups[g].correlation > 0 && paper_why_unsupported(pool, model))
            return pool_format(pool,
                               "it takes correlated input, as '%s' is, only in the paper's kind of network",
                               model->groups[g].name);
    for (int a = 0; a < model->population_count; a++)
        if (source_count(model, couplings, a) < MIN_SOURCES)
            return pool_format(pool, "cells of '%s' have %.3g synapses each, too few for Gaussian input",
                               model->groups[a].name, source_count(model, couplings, a));
    const char *why = NULL;
    for (int k = 0; !why && k < model->projection_count; k++)
        why = why_projection_is_outside(pool, model, &couplings[k]);
    return why;
}
