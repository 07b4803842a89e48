/* Adds up the memory and the disk space that a model needs. */
#include "plan/budget.h"

#include "io/store/journal.h"
#include "measure/statistics.h"
#include "model/cell_values.h"
#include "network/cells/population.h"
#include "network/history.h"
#include "network/inputs/injected.h"
#include "network/schemes.h"
#include "network/sharing.h"
#include "network/synapses/transpose.h"
#include "network/wiring/file_wiring.h"
#include "plan/memory.h"

#define PROGRAM_BYTES 30e6   /* a rank with MPI and HDF5 started */
#define PROJECTION_BYTES 6e3 /* of its text, its tree and its structs */

double budget_mean_rate(const Theory *theory, int g) {
    const Model *model = theory->model;
    const Group *group = &model->groups[g];
    const Prediction *known =
        theory->paper.prediction.course.count ? &theory->paper.prediction : &theory->finite;
    if (g >= model->population_count)
        return group->rate * fmax(fmin(group->stop, model->duration) - group->start, 0) / model->duration;
    double sum = 0;
    for (size_t i = 0; i < known->course.count; i++)
        sum += known->course.items[i].rates[g];
    return known->course.count ? sum / (double)known->course.count : GUESSED_RATE;
}

/* How long a recording period lasts within these times. */
static double overlap(const Model *model, int period, double start, double stop) {
    const double begins = period ? model->earlier[period - 1].until : 0,
                 ends = period < model->earlier_count ? model->earlier[period].until : INFINITY;
    return fmax(fmin(fmin(stop, ends), model->duration) - fmax(start, begins), 0);
}

static double recorded_time(const Model *model, int period) {
    return overlap(model, period, model_period(model, period)->start, model_period(model, period)->stop);
}

/* The rows of each series of means. */
static double intervals(const Model *model) {
    double count = 0;
    for (int period = 0; period <= model->earlier_count; period++)
        count += overlap(model, period, 0, INFINITY) / model_period(model, period)->interval;
    return count;
}

static int count_subsets(const Model *model, int g) {
    int count = 0;
    for (int s = 0; s < model->subset_count; s++)
        count += model->subsets[s].group == g;
    return count;
}

/* The last rank has the most cells, but where wiring is uneven another may have more synapses. */
static Share fullest_share(const Model *model, int ranks) {
    Pool pool = {0};
    double *bytes = NEW(&pool, double, ranks);
    for (const ProjectionSpec *spec = model->projections; spec < model->projections + model->projection_count;
         spec++)
        for (int rank = 0; spec->by_target && rank < ranks; rank++)
            bytes[rank] +=
                (scheme_for(model, spec).storage->counts ? 2 : 6) *
                pairs_onto(model, spec, slice_of((Share){rank, ranks}, model->groups[spec->to].size));
    Share fullest = {ranks - 1, ranks};
    for (int rank = 0; rank < ranks; rank++)
        fullest.rank = bytes[rank] > bytes[fullest.rank] ? rank : fullest.rank;
    pool_free(&pool);
    return fullest;
}

/* Returns the memory that one rank gives the projection. */
static double add_projection(Budget *budget, const Model *model, const ProjectionSpec *spec,
                             bool owns_channel, Share share) {
    const int k = (int)(spec - model->projections);
    Footprint footprint =
        owns_channel ? projection_plan(scheme_for(model, spec), model, spec, share) : (Footprint){0};
    uint32_t post_count = model->groups[spec->to].size;
    Slice posts = slice_of(share, post_count);
    double pre = model->groups[spec->from].size, synapses = spec->p * pre * post_count,
           bytes = footprint.memory + pair_table_bytes(model, spec, spec->p_expression) +
                   pair_table_bytes(model, spec, spec->j_expression);
    budget->synapses += synapses;
    budget->checkpoint += footprint.checkpoint;
    if (spec->file) { /* its rows beside the network's own copy, unless they took more before they were sorted
                       */
        const double own = spec->p * pre * posts.count, shared = has_rows_by_delay(spec) ? 6 * own : 0;
        bytes = fmax(bytes + 8 * pre +
                         own * (4 + 4 * (spec->j.kind == DISTRIBUTION_FILE) + 2 * has_own_delays(spec)),
                     PILED_SYNAPSE_BYTES * own - shared);
    }
    if (model_ever_takes_snapshots(model, k)) {
        budget->result += 4 * synapses *
                              (double)(model->snapshot_count * (1 + (size_t)spec->rule.synapse_trace_count) +
                                       1 + has_own_delays(spec)) +
                          8.0 * post_count;
        budget->snapshot += (has_own_delays(spec) ? 12 : 8) * synapses;
    }
    for (int period = 0; period <= model->earlier_count; period++) {
        const RecordSettings *record = model_period(model, period);
        if (is_plastic(spec) && record->subset_interval > 0)
            budget->result += 8.0 * count_subsets(model, spec->from) * count_subsets(model, spec->to) *
                              (overlap(model, period, 0, INFINITY) / record->subset_interval + 1);
        budget->result += 4 * (double)record->projections[k].traced_count *
                          (1 + spec->rule.synapse_trace_count) * recorded_time(model, period) /
                          record->trace_interval;
    }
    budget->datasets += is_plastic(spec) ? 28 : 0;
    budget->result += (is_plastic(spec) ? 32 : 0) * intervals(model);
    return bytes;
}

static double transposing_bytes(const Model *model, const ProjectionSpec *spec, int ranks) {
    uint32_t rows = model->groups[spec->from].size;
    double columns = fmin(transposer_width(spec->p, rows), (double)model->groups[spec->to].size / ranks);
    return rows * (40.0 * rows_of_source(model, spec) +
                   spec->p * columns * (scheme_for(model, spec).storage->has_lists ? 8 : 12));
}

static void add_population(Budget *budget, const Model *model, int g, const Sharing *sharing, Share share) {
    double in_flight = (double)history_checkpoint_bytes(model->groups[g].size, lags_depth(model, g));
    Footprint footprint = {in_flight, in_flight};
    Population population;
    Pool pool = {0};
    Indices channels = {0, NEW(&pool, int, model->groups[g].incoming.count)};
    EACH_INDEX (k, model->groups[g].incoming)
        if (k >= model->projection_count || sharing[k].owner == k)
            channels.items[channels.count++] = k;
    population_plan(&population, model, g, channels, share);
    pool_free(&pool);
    variables_count_bytes(&population.variables, &footprint);
    population_free(&population);
    budget->per_rank += footprint.memory;
    budget->checkpoint += footprint.checkpoint;
}

/* Returns the bytes of the group's spikes in one recording period. */
static double add_period(Budget *budget, const Theory *theory, int g, int period, int sources) {
    const Model *model = theory->model;
    const RecordSettings *record = model_period(model, period);
    double cells = 0, traced = 0, traces = sources;
    for (int k = 0; k < MAX_CELL_VARIABLES && g < model->population_count; k++)
        traces += record_has_variable(record, &model->groups[g].neuron, k);
    for (int s = 0; s < selection_count(model); s++) {
        if (selection_group(model, s) != g)
            continue;
        cells += record->selections[s].spikes ? selection_size(model, s) : 0;
        traced += (double)record->selections[s].traced.count;
    }
    budget->result += 4 * traced * traces * recorded_time(model, period) / record->trace_interval;
    return 16 * fmin(cells, model->groups[g].size) * budget_mean_rate(theory, g) *
           recorded_time(model, period);
}

/* Returns the bytes of the group's spikes. */
static double add_recordings(Budget *budget, const Theory *theory, int g) {
    const Model *model = theory->model;
    for (int s = 0; s < selection_count(model); s++) {
        if (selection_group(model, s) != g)
            continue;
        budget->result += 8.0 * selection_size(model, s) + 16 * intervals(model);
        budget->per_rank += s == g ? 0 : 6.0 * selection_size(model, s);
    }
    Pool pool = {0};
    const int sources = model_current_sources(model, g, &pool, &(CurrentSource *){0});
    pool_free(&pool);
    budget->result += 16 * sources * intervals(model);
    budget->datasets += 12 * sources;
    double spikes = 0;
    for (int period = 0; period <= model->earlier_count; period++)
        spikes += add_period(budget, theory, g, period, sources);
    return spikes;
}

Budget budget_of(const Theory *theory, int ranks) {
    const Model *model = theory->model;
    Budget budget = {
        .per_rank = PROGRAM_BYTES + PROJECTION_BYTES * model->projection_count +
                    (double)(BATCHES * sizeof(double) * batch_length(model)),
        .result = 1e5 + 250.0 * model->projection_count + 24.0 * model->group_count * model->group_count,
        .checkpoint =
            5e4 + 150.0 * model->projection_count + (double)(BATCHES * sizeof(double) * batch_length(model)),
        .rates_are_guessed = !theory->paper.prediction.course.count};
    Pool pool = {0};
    const Sharing *sharing = sharing_plan(&pool, model, true);
    const Share share = fullest_share(model, ranks);
    double passing = 0; /* the most that is needed only for a while */
    for (int k = 0; k < model->projection_count; k++) {
        const ProjectionSpec *spec = &model->projections[k];
        double bytes = add_projection(&budget, model, spec, sharing[k].owner == k, share);
        budget.per_rank += bytes;
        if (is_plastic(spec) || model_ever_takes_snapshots(model, k))
            passing = fmax(passing, transposing_bytes(model, spec, ranks));
        if (spec->j.kind == DISTRIBUTION_LEARNED)
            passing = fmax(passing, bytes);
        if (spec->connectivity == CONNECT_IN_DEGREE &&
            scheme_for(model, spec).storage->counts) /* weights, which come later, would take more */
            passing = fmax(passing, 8.0 / IN_DEGREE_BANDS * (double)spec->degree *
                                        model->groups[spec->to].size / ranks);
    }
    budget.per_rank += sharing_bytes(model, sharing, share);
    Footprint currents = {0};
    injection_plan(model, share, &currents);
    budget.per_rank += currents.memory;
    budget.checkpoint += currents.checkpoint;
    budget.result += (double)cell_values_bytes(model) + showings_bytes(model);
    for (size_t f = 0; f < model->files.count; f++) /* an array is held whole while it is read */
        budget.per_rank +=
            model->files.items[f]->kind == DATA_PATTERNS ? 12 * (double)model->files.items[f]->rows : 0;
    double streamed = 0;
    for (int g = 0; g < model->group_count; g++) {
        const Group *group = &model->groups[g];
        double cells = group->size, spikes = cells * budget_mean_rate(theory, g);
        double in_flight = model->dt + (group->correlation > 0 ? 2 * NORMAL_REACH * group->jitter : 0);
        budget.per_rank +=
            8 * cells + sizeof(CellTally) * ceil(cells / ranks) + 6 * cells * group->rate * in_flight;
        budget.per_rank += 6 * spikes * model->dt * (double)lags_depth(model, g);
        if (g < model->population_count)
            add_population(&budget, model, g, sharing, share);
        budget.checkpoint += sizeof(CellTally) * cells;
        budget.per_rank += (course_varies(group->course) & WITH_CELL ? 12 * cells : 0) +
                           (group->file ? 8 * (double)group->file->rows : 0) +
                           (count_subsets(model, g) ? 8 * cells : 0);
        streamed += add_recordings(&budget, theory, g);
    }
    budget.result += streamed;
    if (ranks > 8) /* the windows that a node's writer then holds for each of its ranks */
        passing += fmin(3.0 * WINDOW_BYTES, fmax(budget.checkpoint, budget.snapshot) / ranks);
    budget.per_rank += passing + fmin(streamed / ranks, JOURNAL_BYTES_PER_RANK);
    pool_free(&pool);
    return budget;
}

bool budget_fits(const Team *team, const Budget *budget, double beside, Error *error) {
    int here = team->ranks_on_node;
    Limit limit = memory_limit(here + (int)ceil(beside / budget->per_rank));
    Pool pool = {0};
    if (budget->per_rank * here + beside > limit.bytes)
        error_set(error, STATUS_FAILURE,
                  "not enough memory: %.3g synapses need %s per rank, which is %s for the %d on this node%s, "
                  "and %s %s; use more nodes or a smaller network (see `poise plan`)",
                  budget->synapses, word_bytes(budget->per_rank).text,
                  word_bytes(budget->per_rank * here).text, here,
                  beside > 0
                      ? pool_format(&pool, ", with %s for the sweep's other points", word_bytes(beside).text)
                      : "",
                  limit.name, word_bytes(limit.bytes).text);
    pool_free(&pool);
    return team_agree(team, error);
}
