/* Spike and current statistics from the end of the burn-in on, gathered as the run goes in O(N) memory. */
#pragma once

#include "measure/measured.h"
#include "measure/spike_batch.h"
#include "measure/totals.h"

/* Doubles hold these whole numbers exactly. */
typedef struct {
    double spikes, first_step, last_step, interval_squares;
    double window, in_window;            /* the last window that the cell fired in, and how often */
    double earlier_sum, earlier_squares; /* of its counts in the windows before that */
} CellTally;

/* Standard errors come from the spread between batches of consecutive windows. When all are full, neighbours
 * merge, so the duration need not be known. */
enum { BATCHES = 32 };

typedef struct {
    const Totals *totals;
    int64_t window_steps;
    struct {
        int64_t first_step, windows, windows_per_batch;
    } progress;
    Slice *slices;
    CellTally **cells;
    SpikeBatch *untallied; /* for each group, timed in steps */
    double *reading;
    double *batches; /* sums over windows: of each group's count, each projection's current, each pair's
                        product */
    size_t batch_length;
    bool drifts; /* the model lets the means move */
} Statistics;

/* The projections and the groups that a batch has currents and pairs for: all, or in a very large model none.
 */
static inline int batched_currents(const Model *model) {
    return model_sums_currents(model) ? 0 : model->projection_count;
}

static inline int paired_groups(const Model *model) {
    enum { MAX_PAIRED_GROUPS = 512 };
    return model->group_count > MAX_PAIRED_GROUPS ? 0 : model->group_count;
}

static inline size_t batch_length(const Model *model) {
    return (size_t)model->group_count + (size_t)batched_currents(model) +
           (size_t)paired_groups(model) * (size_t)model->group_count;
}

void statistics_create(Statistics *statistics, Pool *pool, const Totals *totals);
/* Whether a window starts or ends with this step. */
static inline bool statistics_read_at(const Statistics *statistics, int64_t step) {
    int64_t elapsed = step - statistics->progress.first_step;
    return elapsed == 0 || elapsed == (statistics->progress.windows + 1) * statistics->window_steps;
}

/* Collective. For each step in turn; for one that it reads at, before the next is taken. */
void statistics_observe(Statistics *statistics, int64_t step);
/* Brings `cells` up to date. */
void statistics_tally(Statistics *statistics);
void statistics_list_state(Statistics *statistics, State *state);
/* Starts over if the model's burn-in, which moves when a run is extended, is still to come. */
void statistics_restored(Statistics *statistics);
