/* Joins a stimulus's subsets, or lets them take turns. */
#include "network/inputs/schedule.h"

#include "model/model.h"

static Reach reach_of(Pool *pool, int population, CellList all, Slice own) {
    Reach reach = {population, .places = slice_among(all.cells, (uint32_t)all.count, own)};
    const uint32_t *first = all.cells + reach.places.first;
    uint32_t *cells = NEW(pool, uint32_t, reach.places.count);
    for (uint32_t i = 0; i < reach.places.count; i++)
        cells[i] = first[i] - own.first;
    reach.cells = cells;
    return reach;
}

Reach *reaches_create(Pool *pool, const Model *model, Share share) {
    Reach *reaches = NEW(pool, Reach, selection_count(model));
    for (int s = 0; s < selection_count(model); s++) {
        Pool scratch = {0};
        int g = selection_group(model, s);
        Slice own = slice_of(share, model->groups[g].size);
        reaches[s] = s == g
                         ? (Reach){g, NULL, own}
                         : reach_of(pool, g, subset_cells(&scratch, model, selection_subset(model, s)), own);
        pool_free(&scratch);
    }
    return reaches;
}

/* A cell that is in several of the subsets is reached once. */
static Reach join_subsets(Pool *pool, const Model *model, const StimulusTargets *targets, int g,
                          Share share) {
    Pool scratch = {0};
    uint32_t size = model->groups[g].size;
    bool *chosen = NEW(&scratch, bool, size);
    for (int i = 0; i < targets->count; i++) {
        if (selection_group(model, targets->selections[i]) != g)
            continue;
        CellList list = subset_cells(&scratch, model, selection_subset(model, targets->selections[i]));
        for (size_t c = 0; c < list.count; c++)
            chosen[list.cells[c]] = true;
    }
    CellList all = {0, NEW(&scratch, uint32_t, size)};
    for (uint32_t cell = 0; cell < size; cell++)
        if (chosen[cell])
            all.cells[all.count++] = cell;
    Reach reach = reach_of(pool, g, all, slice_of(share, size));
    pool_free(&scratch);
    return reach;
}

Schedule schedule_create(Pool *pool, const Model *model, const StimulusTargets *targets, double start,
                         double stop, const Reach *of_selections, Share share) {
    int64_t each = model_steps(model, targets->each);
    Schedule schedule = {targets,
                         model_steps(model, start),
                         model_steps(model, stop),
                         each,
                         each + model_steps(model, targets->gap),
                         of_selections};
    if (each)
        return schedule;
    Reach *joined = NEW(pool, Reach, LESSER(targets->count, model->population_count));
    for (int g = 0; g < model->population_count; g++) {
        int count = 0, chosen = -1;
        for (int i = 0; i < targets->count; i++) {
            bool is_here = selection_group(model, targets->selections[i]) == g;
            count += is_here;
            chosen = is_here && chosen != g ? targets->selections[i] : chosen;
        }
        if (count)
            joined[schedule.count++] = count == 1 || chosen == g
                                           ? of_selections[chosen]
                                           : join_subsets(pool, model, targets, g, share);
    }
    schedule.reaches = joined;
    return schedule;
}

Turn schedule_at(const Schedule *schedule, int64_t step) {
    if (step < schedule->start || step >= schedule->stop)
        return (Turn){.until = step < schedule->start ? schedule->start : INT64_MAX};
    if (!schedule->each)
        return (Turn){schedule->reaches, schedule->count, schedule->stop};
    int64_t number = (step - schedule->start) / schedule->period,
            began = schedule->start + number * schedule->period;
    bool is_on = step < began + schedule->each;
    return (Turn){&schedule->reaches[schedule->targets->selections[number % schedule->targets->count]], is_on,
                  LESSER(began + (is_on ? schedule->each : schedule->period), schedule->stop)};
}
