/* Tallies each cell's spikes, and sums over windows and batches. */
#include "measure/statistics.h"

#include <string.h>

static bool model_drifts(const Model *model) {
    bool found = model_learns(model);
    for (int g = 0; g < model->group_count; g++)
        found |= (course_varies(model->groups[g].course) & WITH_TIME) || model->groups[g].file;
    for (int c = 0; c < model->current_count; c++)
        found |= (course_varies(model->currents[c].course) & WITH_TIME);
    for (int d = 0; d < model->drive_count; d++)
        found |= (course_varies(model->drives[d].course) & WITH_TIME);
    return found;
}

void statistics_create(Statistics *statistics, Pool *pool, const Totals *totals) {
    const Model *model = totals->network->model;
    size_t groups = (size_t)model->group_count;
    *statistics =
        (Statistics){.totals = totals,
                     .window_steps = model_steps(model, model->window),
                     .progress = {.first_step = model_steps(model, model->burn_in), .windows_per_batch = 1},
                     .untallied = NEW(pool, SpikeBatch, groups),
                     .reading = NEW(pool, double, reading_length(model)),
                     .drifts = model_drifts(model),
                     .batch_length = batch_length(model),
                     .slices = NEW(pool, Slice, groups),
                     .cells = NEW(pool, CellTally *, groups)};
    statistics->batches = NEW(pool, double, BATCHES * statistics->batch_length);
    for (int g = 0; g < model->group_count; g++) {
        statistics->slices[g] = slice_of(totals->team->share, model->groups[g].size);
        statistics->cells[g] = NEW(pool, CellTally, statistics->slices[g].count);
    }
}

static void tally_spike(CellTally *cell, double step, double window) {
    double interval = cell->spikes++ > 0 ? step - cell->last_step : 0;
    cell->first_step = cell->spikes > 1 ? cell->first_step : step;
    cell->interval_squares += interval * interval;
    cell->last_step = step;
    double closed = (cell->window != window) * cell->in_window;
    cell->earlier_sum += closed;
    cell->earlier_squares += closed * closed;
    cell->window = window;
    cell->in_window += 1 - closed;
}

static void tally_group(void *owner, int g) {
    Statistics *statistics = owner;
    SpikeBatch *batch = &statistics->untallied[g];
    CellTally *cells = statistics->cells[g];
    const Slice slice = statistics->slices[g];
    /* Whether a spike is this rank's cannot be predicted, so each is moved, and the others are overwritten.
     */
    size_t own = 0;
    for (size_t i = 0, count = batch->count; i < count; i++) {
        uint32_t cell = batch->cells[i];
        batch->cells[own] = cell - slice.first;
        batch->times[own] = batch->times[i];
        own += slice_has(slice, cell);
    }
    enum { AHEAD = 16 };
    for (size_t i = 0; i < LESSER(own, AHEAD); i++)
        __builtin_prefetch(cells + batch->cells[i], 1);
    for (size_t i = 0; i < own; i++) {
        __builtin_prefetch(cells + batch->cells[LESSER(i + AHEAD, own - 1)], 1);
        tally_spike(cells + batch->cells[i], batch->times[i], (double)statistics->progress.windows);
    }
    batch->count = 0;
}

void statistics_tally(Statistics *statistics) {
    for (int g = 0; g < statistics->totals->network->model->group_count; g++)
        tally_group(statistics, g);
}

static void merge_batches(Statistics *statistics) {
    size_t length = statistics->batch_length;
    double *sums = statistics->batches;
    for (size_t batch = 0; batch < BATCHES; batch++)
        for (size_t i = 0; i < length; i++)
            sums[batch * length + i] =
                batch < BATCHES / 2 ? sums[2 * batch * length + i] + sums[(2 * batch + 1) * length + i] : 0;
    statistics->progress.windows_per_batch *= 2;
}

static void close_window(Statistics *statistics, const double *spikes, const double *currents) {
    const Model *model = statistics->totals->network->model;
    statistics_tally(statistics);
    if (statistics->progress.windows == BATCHES * statistics->progress.windows_per_batch)
        merge_batches(statistics);
    size_t batch = (size_t)(statistics->progress.windows++ / statistics->progress.windows_per_batch);
    double *sum = statistics->batches + batch * statistics->batch_length;
    for (int g = 0; g < model->group_count; g++)
        *sum++ += spikes[g];
    for (int k = 0; k < batched_currents(model); k++)
        *sum++ += currents[k];
    for (int a = 0; a < paired_groups(model); a++)
        for (int b = 0; b < model->group_count; b++)
            *sum++ += spikes[a] * spikes[b];
}

static void take_reading(Statistics *statistics, bool closes_window) {
    totals_take(statistics->totals, statistics->reading);
    if (closes_window)
        close_window(statistics, statistics->totals->new_spikes, statistics->totals->mean_currents);
}

void statistics_observe(Statistics *statistics, int64_t step) {
    const Network *network = statistics->totals->network;
    int64_t elapsed = step - statistics->progress.first_step;
    if (elapsed > 0)
        for (int g = 0; g < network->model->group_count; g++)
            if (!spike_batch_skips(network->model->group_count, network_spikes(network, g, step)))
                spike_batch_add(&statistics->untallied[g], network_spikes(network, g, step), (double)step,
                                tally_group, statistics, g);
    if (statistics_read_at(statistics, step))
        take_reading(statistics, elapsed > 0);
}

void statistics_list_state(Statistics *statistics, State *state) {
    const Model *model = statistics->totals->network->model;
    statistics_tally(statistics);
    state_add(
        state, "statistics", "progress",
        replicated_array(ELEMENT_I64, &statistics->progress, sizeof statistics->progress / sizeof(int64_t)));
    state_add(state, "statistics", "reading",
              replicated_array(ELEMENT_F64, statistics->reading, reading_length(model)));
    state_add(state, "statistics", "batches",
              replicated_array(ELEMENT_F64, statistics->batches, BATCHES * statistics->batch_length));
    for (int g = 0; g < model->group_count; g++)
        state_add(state, "statistics/cells", model->groups[g].name,
                  cell_array(ELEMENT_F64, statistics->cells[g], statistics->slices[g], model->groups[g].size,
                             sizeof(CellTally) / sizeof(double)));
}

void statistics_restored(Statistics *statistics) {
    const Network *network = statistics->totals->network;
    int64_t first_step = model_steps(network->model, network->model->burn_in);
    if (first_step < network->step)
        return;
    statistics->progress.first_step = first_step;
    statistics->progress.windows = 0;
    statistics->progress.windows_per_batch = 1;
    memset(statistics->batches, 0, BATCHES * statistics->batch_length * sizeof(double));
    for (int g = 0; g < network->model->group_count; g++)
        memset(statistics->cells[g], 0, statistics->slices[g].count * sizeof(CellTally));
    memset(statistics->reading, 0, reading_length(network->model) * sizeof(double));
    if (first_step == network->step)
        take_reading(statistics, false);
}
