/* Allocates a predicted state, and cuts a run into epochs. */
#include "theory/point.h"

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

Epoch *epochs_of(Pool *pool, const Model *model, size_t *count) {
    enum { COURSE_SAMPLES = 200, MIN_SAMPLES = 4 };
    Epoch *epochs =
        NEW(pool, Epoch,
            2 * (input_count(model) + (size_t)(model->current_count + model_channel_count(model))) + 1);
    *count = 0;
    while (*count == 0 || epochs[*count - 1].stop < model->duration) {
        double start = *count ? epochs[*count - 1].stop : 0;
        Epoch *epoch = &epochs[(*count)++];
        *epoch = (Epoch){.start = start,
                         .stop = model->duration,
                         .input_rates = NEW(pool, double, model->group_count),
                         .injected = NEW(pool, double, model->population_count)};
        for (int g = model->population_count; g < model->group_count; g++)
            epoch->input_rates[g] =
                is_on(epoch, model->groups[g].start, model->groups[g].stop) ? model->groups[g].rate : 0;
        for (const Current *current = model->currents; current < model->currents + model->current_count;
             current++)
            epoch->injected[current->to] +=
                is_on(epoch, current->start, current->stop) ? current->amplitude : 0;
        for (int d = 0; d < model->drive_count; d++)
            is_on(epoch, model->drives[d].start, model->drives[d].stop);
        for (int k = 0; k < model->projection_count; k++)
            is_on(epoch, model->projections[k].rule.start, model->projections[k].rule.stop);
        epoch->samples =
            (int)fmax(round(COURSE_SAMPLES * (epoch->stop - start) / model->duration), MIN_SAMPLES);
    }
    return epochs;
}
