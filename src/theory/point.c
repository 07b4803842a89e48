/* Allocates a predicted state, and cuts a run into epochs. */
#include "theory/point.h"

#include <stdlib.h>

Point point_create(Pool *pool, const Model *model) {
    return (Point){.rates = NEW(pool, double, model->group_count),
                   .gains = NEW(pool, double, (size_t)model->group_count *input_count(model)),
                   .j = NEW(pool, double, model->projection_count),
                   .currents = NEW(pool, double, model->projection_count)};
}

/* Whether something is on at the epoch's start; also ends the epoch at its next switch. */
static bool is_on(Epoch *epoch, double start, double stop) {
    if (epoch->start < stop && start < stop)
        epoch->stop = fmin(epoch->stop, epoch->start < start ? start : stop);
    return epoch_is_within(epoch, start, stop);
}

/* Ends the epoch at the next switch of its stage. */
static void fill_epoch(Epoch *epoch) {
    const Model *model = epoch->stage;
    for (int g = model->population_count; g < model->group_count; g++)
        epoch->input_rates[g] =
            is_on(epoch, model->groups[g].start, model->groups[g].stop) ? model->groups[g].rate : 0;
    for (const Current *current = model->currents; current < model->currents + model->current_count;
         current++)
        epoch->injected[current->to] += is_on(epoch, current->start, current->stop) ? current->amplitude : 0;
    for (int d = 0; d < model->drive_count; d++)
        is_on(epoch, model->drives[d].start, model->drives[d].stop);
    for (int k = 0; k < model->projection_count; k++)
        is_on(epoch, model->projections[k].rule.start, rule_stop(&model->projections[k].rule));
}

Epoch *epochs_of(Pool *pool, const Model *model, const Model *stages, size_t stage_count, size_t *count) {
    enum { COURSE_SAMPLES = 200, MIN_SAMPLES = 4 };
    VECTOR(Epoch) epochs = {0};
    while (!epochs.count || epochs.items[epochs.count - 1].stop < model->duration) {
        const double start = epochs.count ? epochs.items[epochs.count - 1].stop : 0;
        const size_t made = LESSER(model_changes_by(model, model_steps(model, start)), stage_count);
        Epoch epoch = {.start = start,
                       .stop = made < stage_count ? model_time(model, model->changes.items[made].step)
                                                  : model->duration,
                       .input_rates = NEW(pool, double, model->group_count),
                       .injected = NEW(pool, double, model->population_count),
                       .stage = made ? &stages[made - 1] : model};
        fill_epoch(&epoch);
        epoch.samples =
            (int)fmax(round(COURSE_SAMPLES * (epoch.stop - start) / model->duration), MIN_SAMPLES);
        PUSH(epochs, epoch);
    }
    Epoch *kept = pool_copy(pool, epochs.items, *count = epochs.count, sizeof(Epoch));
    free(epochs.items);
    return kept;
}
