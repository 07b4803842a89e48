/* Tells the chance differences between batches from those that the model asks for. */
#include "measure/results.h"

#include <gsl/gsl_statistics_double.h>

#define SETTLING_MS 100 /* after a switch */

Batched batched(const Statistics *statistics, size_t index) {
    Batched result = {.batches =
                          (size_t)(statistics->progress.windows / statistics->progress.windows_per_batch)};
    for (size_t batch = 0; batch < BATCHES && statistics->progress.windows; batch++) {
        double sum = statistics->batches[batch * statistics->batch_length + index];
        result.mean += sum / (double)statistics->progress.windows;
        result.in_batch[batch] = sum / (double)statistics->progress.windows_per_batch;
    }
    return result;
}

static bool falls_in(double time, double from, double to) {
    return time > 0 && time > from - SETTLING_MS && time < to;
}

static bool switches_in(const Model *model, double from, double to) {
    bool found = model_changes_by(model, (int64_t)ceil(to / model->dt) - 1) >
                 model_changes_by(model, (int64_t)fmax((from - SETTLING_MS) / model->dt, 0));
    for (const Group *input = model->groups + model->population_count;
         input < model->groups + model->group_count; input++)
        found |= falls_in(input->start, from, to) || falls_in(input->stop, from, to);
    for (const Current *current = model->currents; current < model->currents + model->current_count;
         current++)
        found |= falls_in(current->start, from, to) || falls_in(current->stop, from, to);
    for (const Drive *drive = model->drives; drive < model->drives + model->drive_count; drive++)
        found |= falls_in(drive->start, from, to) || falls_in(drive->stop, from, to);
    return found;
}

/* Where the mean itself moves, each batch is compared with its two neighbours, unless something switches
 * there. */
double batched_error(const Statistics *statistics, const Batched *values) {
    const Model *model = statistics->totals->network->model;
    const double *x = values->in_batch, count = (double)values->batches;
    double start = model_time(model, statistics->progress.first_step),
           length = model->window * (double)statistics->progress.windows_per_batch, squares = 0, used = 0;
    bool moves = statistics->drifts || model_changes_by(model, statistics->totals->network->step) ||
                 switches_in(model, start, start + count * length);
    if (moves)
        for (size_t b = 1; b + 1 < values->batches; b++) {
            bool is_smooth =
                !switches_in(model, start + (double)(b - 1) * length, start + (double)(b + 2) * length);
            squares += is_smooth ? pow(x[b - 1] - 2 * x[b] + x[b + 1], 2) / 6 : 0;
            used += is_smooth;
        }
    if (used >= 3)
        return sqrt(squares / used / count);
    return count < 2 ? 0 : gsl_stats_sd(x, 1, values->batches) / sqrt(count);
}
