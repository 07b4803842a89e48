/* From the running tallies to the statistics that a result holds. */
#include "measure/results.h"

#include "measure/weights.h"

enum { MIN_INTERVALS = 4 }; /* for a cell's CV to count */

typedef struct {
    ExactSum count, sum, squares;
} Moments;

static void add_value(Moments *moments, double value) {
    exact_add(&moments->count, 1);
    exact_add(&moments->sum, value);
    exact_add(&moments->squares, value * value);
}

typedef struct {
    double count, mean, sd, error;
} Spread;

static Spread spread_of(const Team *team, Moments moments) {
    ExactSum sums[] = {moments.count, moments.sum, moments.squares};
    team_add_exact(team, sums, LENGTH(sums));
    double count = exact_value(sums[0]);
    if (count == 0)
        return (Spread){0};
    double mean = exact_value(sums[1]) / count,
           sd = sqrt(fmax(exact_value(sums[2]) / count - mean * mean, 0));
    return (Spread){count, mean, sd, sd / sqrt(fmax(count - 1, 1))};
}

/* Returns the cells' mean variance of window counts. */
static double measure_cells(const Statistics *statistics, int g, Measured *measured, double *rates) {
    const Team *team = statistics->totals->team;
    double seconds = (*measured->stop - *measured->start) / 1000, windows = *measured->windows;
    Moments rate = {0}, variance = {0}, fano = {0}, cv = {0};
    if (seconds > 0)
        for (uint32_t i = 0; i < statistics->slices[g].count; i++) {
            const CellTally *cell = &statistics->cells[g][i];
            add_value(&rate, rates[statistics->slices[g].first + i] = cell->spikes / seconds);
            double last = cell->window < windows ? cell->in_window : 0, sum = cell->earlier_sum + last;
            double count_variance =
                windows < 2 ? 0 : (cell->earlier_squares + last * last - sum * sum / windows) / (windows - 1);
            add_value(&variance, count_variance);
            if (windows >= 2 && sum > 0)
                add_value(&fano, count_variance * windows / sum);
            double intervals = cell->spikes - 1, span = cell->last_step - cell->first_step;
            if (intervals >= MIN_INTERVALS && span > 0)
                add_value(&cv,
                          sqrt(fmax(cell->interval_squares - span * span / intervals, 0) / (intervals - 1)) *
                              intervals / span);
        }
    team_gather_cells(team, rates, statistics->totals->network->model->groups[g].size);
    Spread rates_spread = spread_of(team, rate), fanos = spread_of(team, fano), cvs = spread_of(team, cv);
    measured->rate[g] = rates_spread.mean;
    measured->rate_sd[g] = rates_spread.sd;
    measured->fano[g] = fanos.mean;
    measured->fano_error[g] = fanos.error;
    measured->fano_cells[g] = fanos.count;
    measured->cv[g] = cvs.mean;
    measured->cv_error[g] = cvs.error;
    measured->cv_cells[g] = cvs.count;
    return spread_of(team, variance).mean;
}

/* The covariance of two groups' summed counts, less the cells' own variances, is the sum over distinct pairs.
 */
static void measure_pair(const Statistics *statistics, size_t a, size_t b, const double *variances,
                         Measured *measured) {
    const Model *model = statistics->totals->network->model;
    size_t groups = (size_t)model->group_count, pair = a * groups + b;
    double windows = *measured->windows, size = model->groups[a].size,
           pairs = size * (model->groups[b].size - (a == b));
    if (!paired_groups(model))
        measured->covariance[pair] = measured->covariance_error[pair] = measured->correlation[pair] = NAN;
    if (windows < 2 || pairs == 0 || !paired_groups(model))
        return;
    Batched of_a = batched(statistics, a), of_b = batched(statistics, b);
    Batched product = batched(statistics, groups + (size_t)batched_currents(model) + pair);
    double summed = (product.mean - of_a.mean * of_b.mean) * windows / (windows - 1);
    for (size_t batch = 0; batch < product.batches; batch++)
        product.in_batch[batch] -= of_a.mean * of_b.in_batch[batch] + of_b.mean * of_a.in_batch[batch];
    measured->covariance[pair] = (summed - (a == b ? size * variances[a] : 0)) / pairs;
    if (windows >= MIN_WINDOWS_FOR_COVARIANCE_ERROR)
        measured->covariance_error[pair] = batched_error(statistics, &product) / pairs;
    if (variances[a] * variances[b] > 0)
        measured->correlation[pair] = measured->covariance[pair] / sqrt(variances[a] * variances[b]);
}

static void measure_projection(const Statistics *statistics, int k, WeightSummary weights,
                               Measured *measured) {
    const Network *network = statistics->totals->network;
    measured->current[k] = measured->current_error[k] = NAN;
    if (k < batched_currents(network->model)) {
        Batched current = batched(statistics, (size_t)network->model->group_count + (size_t)k);
        measured->current[k] = current.mean;
        measured->current_error[k] = batched_error(statistics, &current);
    }
    measured->synapses[k] = weights.count;
    measured->j_mean[k] = weights.mean;
    measured->j_sd[k] = weights.sd;
    measured->j_low[k] = weights.low;
    measured->j_high[k] = weights.high;
    measured->j_rate_covariance[k] = weights.rate_covariance;
    measured->positive[k] = weights.positive;
    measured->negative[k] = weights.negative;
}

Measured statistics_measure(Statistics *statistics, Pool *pool, double **cell_rates) {
    statistics_tally(statistics);
    const Network *network = statistics->totals->network;
    const Model *model = network->model;
    Measured measured = measured_create(pool, model);
    measured.positive = NEW(pool, double, model->projection_count);
    measured.negative = NEW(pool, double, model->projection_count);
    *measured.start = model_time(model, LESSER(statistics->progress.first_step, network->step));
    *measured.stop = model_time(model, network->step);
    *measured.windows = (double)statistics->progress.windows;
    double variances[MAX_GROUPS] = {0};
    for (int g = 0; g < model->group_count; g++) {
        cell_rates[g] = NEW(pool, double, model->groups[g].size);
        variances[g] = measure_cells(statistics, g, &measured, cell_rates[g]);
        Batched counts = batched(statistics, (size_t)g);
        measured.rate_error[g] =
            batched_error(statistics, &counts) / model->groups[g].size / model->window * 1000;
    }
    for (size_t a = 0; a < (size_t)model->group_count; a++)
        for (size_t b = 0; b < (size_t)model->group_count; b++)
            measure_pair(statistics, a, b, variances, &measured);
    const Team *team = statistics->totals->team;
    WeightSummary *weights = NEW(pool, WeightSummary, model->projection_count);
    for (int s = 0; s < network->delayed.source_count; s++) {
        const DelayedSource *source = &network->delayed.sources[s];
        weights_summarise_delayed(team, &network->delayed, source, cell_rates[source->group], weights);
    }
    for (int k = 0; k < model->projection_count; k++) {
        const ProjectionSpec *spec = &model->projections[k];
        if (!has_rows_by_delay(spec))
            weights[k] = weights_summarise(team, &network->projections[k], cell_rates[spec->from]);
        measure_projection(statistics, k, weights[k], &measured);
    }
    return measured;
}
