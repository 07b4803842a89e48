/* Builds rank 0's network, and takes steps with it for a moment. */
#include "plan/timing.h"

#include "base/clock.h"
#include "model/patterns/showings.h"
#include "network/network.h"

static void draw_instead(Distribution *values) {
    if (values->kind == DISTRIBUTION_LEARNED || values->kind == DISTRIBUTION_FILE)
        *values = (Distribution){DISTRIBUTION_UNIFORM, values->mean, values->sd,
                                 fmax(values->low, values->mean - values->sd),
                                 fmin(values->high, values->mean + values->sd)};
}

void timing_probe_prepare(Model *model) {
    for (Group *group = model->groups; group < model->groups + model->group_count; group++) {
        group->file = NULL;
        group->course = NULL;
    }
    for (int k = model->group_count; k < stimulus_count(model); k++) { /* whose files are not loaded */
        Patterns *patterns = patterns_of_stimulus(model, k) ? patterns_of_stimulus(model, k)->patterns : NULL;
        if (patterns && !patterns->values) {
            patterns->values = NEW(&model->pool, float, patterns->width);
            patterns->count = 1;
            patterns->order_count = 0;
        }
    }
    for (ProjectionSpec *spec = model->projections; spec < model->projections + model->projection_count;
         spec++) {
        draw_instead(&spec->j);
        draw_instead(&spec->delay);
        spec->connectivity = spec->file ? CONNECT_PAIRWISE : spec->connectivity;
        spec->p = spec->file ? fmin(spec->p, 1) : spec->p;
        spec->file = NULL;
        spec->rule.is_active |= model->changes.count > 0;
        spec->rule.start = spec->rule.start < model->duration / 2 ? 0 : spec->rule.start;
    }
}

static void stand_in_for_ranks(Network *network, Input *stand_ins) {
    network->exchanged = network->step;
    for (int g = 0; g < network->model->population_count; g++) {
        Population *population = &network->populations[g];
        Spikes *spikes = network_spikes(network, g, network->step);
        input_spikes(&stand_ins[g], network->step, spikes);
        size_t count = spikes->count;
        spikes->count = population->fired.count = 0;
        for (size_t i = 0; i < count; i++) {
            uint32_t cell = spikes->items[i];
            if (spikes->count && spikes->items[spikes->count - 1] == cell)
                continue;
            spikes->items[spikes->count++] = cell;
            if (slice_has(population->slice, cell))
                population->fired.items[population->fired.count++] = cell - population->slice.first;
        }
    }
}

static void take_step(Network *network, Input *stand_ins) {
    network_advance(network);
    network_draw_inputs(network);
    network_deliver_input_rows(network);
    stand_in_for_ranks(network, stand_ins);
    network_deliver_static(network);
    network_deliver_plastic(network);
}

/* The first third is left out, as caches fill and the engines have nothing to catch up on yet. Drawing the
 * stand-ins' spikes costs about what a run spends on passing on and counting the real ones. */
TimingProbe timing_probe_time(const Model *model, const double *rates, int ranks) {
    Pool pool = {0};
    Group *groups = NEW(&pool, Group, model->population_count);
    Input *stand_ins = NEW(&pool, Input, model->population_count);
    for (int g = 0; g < model->population_count; g++) {
        groups[g] = (Group){.name = model->groups[g].name,
                            .size = model->groups[g].size,
                            .rate = fmin(rates[g], 1),
                            .stop = INFINITY};
        input_create(&stand_ins[g], model, &groups[g]);
    }
    Network network;
    TimingProbe probe = {0};
    double mark = clock_seconds();
    network_create(&network, model, (Share){0, ranks}, kernels_best(), false);
    clock_lap(&mark, &probe.construction);
    double allowed = fmin(0.01 + 5 * probe.construction, 1.5), now = mark, timed_from = mark;
    int64_t first_timed = 0;
    while (now < mark + allowed) {
        if (now < mark + allowed / 3) {
            first_timed = network.step;
            timed_from = now;
        }
        take_step(&network, stand_ins);
        now = clock_seconds();
    }
    probe.step = (now - timed_from) / (double)(network.step - first_timed);
    network_free(&network);
    for (int g = 0; g < model->population_count; g++)
        input_free(&stand_ins[g]);
    pool_free(&pool);
    return probe;
}
