/* Reads the stage that a change leads to, loads what it needs, and only then hands it to the network. */
#include "job/changing.h"

#include "io/formats/data_reader.h"
#include "job/load/user_data.h"
#include "network/changes.h"
#include "network/synapses/transpose.h"

#include <stdlib.h>

/* A stage lies in its own pool. */
static void free_stage(const Model *stage) {
    Model moved = *stage;
    model_free(&moved);
}

static void forget_idle_stages(Job *job) {
    struct Changing *changing = &job->changing;
    size_t kept = 0;
    for (size_t i = 0; i < changing->in_use.count; i++) {
        Model *stage = changing->in_use.items[i];
        if (i + 1 == changing->in_use.count || network_uses(&job->simulation.network, stage))
            changing->in_use.items[kept++] = stage;
        else
            free_stage(stage);
    }
    changing->in_use.count = kept;
}

static void start_over(Job *job) {
    stages_close(&job->changing.stages);
    stages_open(&job->changing.stages, job->model);
}

static bool enter_stage(Job *job, size_t made, bool keeps_state, Error *error) {
    struct Changing *changing = &job->changing;
    Model read = {0};
    const Model *before =
        changing->in_use.count ? changing->in_use.items[changing->in_use.count - 1] : job->model;
    if (!changing->stages.model)
        start_over(job);
    if (!stages_take(&changing->stages, made, error) || !stages_read(&changing->stages, &read, error) ||
        !user_data_load_stimuli(job->team, &read, before, error)) {
        model_free(&read);
        start_over(job);
        if (stages_take(&changing->stages, LESSER(changing->made, made), &(Error){0}))
            scope_clear(&changing->stages.scope, job->model);
        return false;
    }
    Model *stage = NEW(&read.pool, Model, 1);
    *stage = read;
    network_change(&job->simulation.network, stage, &changing->stages.scope, keeps_state);
    simulation_changed(&job->simulation);
    scope_clear(&changing->stages.scope, job->model);
    PUSH(changing->in_use, stage);
    forget_idle_stages(job);
    return true;
}

/* This rank's part of the values of an Overwrite. */
typedef struct {
    uint64_t first, count;
    float *values;
} OwnValues;

static void keep_own(void *context, const DataRow *rows, size_t count) {
    const OwnValues *own = context;
    for (const DataRow *row = rows; row < rows + count; row++)
        if (row->cells[0] - own->first < own->count)
            own->values[row->cells[0] - own->first] = (float)row->value;
}

static OwnValues load_values(Job *job, const Overwrite *overwrite, Pool *pool) {
    const Network *network = &job->simulation.network;
    OwnValues own = {0};
    if (overwrite->variable == WEIGHTS) {
        uint64_t total = own.count = network->projections[overwrite->target].synapse_count;
        own.first = team_sum_before(job->team, own.count);
        team_add(job->team, &total, 1);
        if (overwrite->file && overwrite->file->rows != total)
            error_set(job->error, STATUS_BAD_INPUT,
                      "expected a weight for each of the %llu synapses of '%s', got %llu",
                      (unsigned long long)total, job->model->projections[overwrite->target].name,
                      (unsigned long long)overwrite->file->rows);
    } else {
        own = (OwnValues){network->populations[overwrite->target].slice.first,
                          network->populations[overwrite->target].slice.count};
    }
    own.values = NEW(pool, float, own.count);
    for (uint64_t i = 0; !overwrite->file && i < own.count; i++)
        own.values[i] = (float)overwrite->value;
    if (overwrite->file && error_none(job->error))
        data_share(job->team, overwrite->file, keep_own, &own, job->error);
    return own;
}

static void write_values(Network *network, const Overwrite *overwrite, const OwnValues *own) {
    if (overwrite->variable != WEIGHTS) {
        for (uint32_t cell = 0; cell < own->count; cell++)
            population_set_variable(&network->populations[overwrite->target], overwrite->variable, cell,
                                    own->values[cell]);
        return;
    }
    Projection *projection = &network->projections[overwrite->target];
    Transposer transposer = transposer_of(projection);
    while (transposer_next(&transposer))
        transposer_write_weights(&transposer, projection, own->values + transposer.first);
    transposer_free(&transposer);
}

/* Values come after the numbers, which may say what they mean. */
static bool make_change(Job *job, const Change *change) {
    Pool pool = {0};
    OwnValues *own = NEW(&pool, OwnValues, change->overwrite_count);
    bool needs_stage = change->set;
    for (int i = 0; i < change->overwrite_count && error_none(job->error); i++) {
        own[i] = load_values(job, &change->overwrites[i], &pool);
        needs_stage |= change->overwrites[i].variable == WEIGHTS;
    }
    if (error_none(job->error) &&
        (!needs_stage || enter_stage(job, job->changing.made + 1, true, job->error))) {
        for (int i = 0; i < change->overwrite_count; i++)
            write_values(&job->simulation.network, &change->overwrites[i], &own[i]);
        job->changing.made++;
    }
    pool_free(&pool);
    return error_none(job->error);
}

bool job_make_due_changes(Job *job) {
    while (job_next_change(job) <= job->simulation.network.step)
        if (!make_change(job, &job->model->changes.items[job->changing.made]))
            return false;
    return true;
}

static bool go_to(Job *job, size_t made, Error *error) {
    if (made != job->changing.made && !enter_stage(job, made, false, error))
        return false;
    job->changing.made = made;
    return true;
}

bool job_seek_changes(Job *job, int64_t step, size_t made, Error *error) {
    Network *network = &job->simulation.network;
    struct Changing *changing = &job->changing;
    network->step = step;
    if (changing->made) { /* for a checkpoint that turned out to be damaged */
        start_over(job);
        scope_widen(&changing->stages.scope, job->model);
        changing->made = SIZE_MAX;
    }
    network_rewind_inputs(network);
    for (int64_t past = step - network_input_depth(network) + 1; past <= step; past++) {
        if (!go_to(job, model_changes_by(job->model, past - 1), error))
            return false;
        network_redraw_inputs(network, past, step);
    }
    return go_to(job, made, error);
}

void job_free_stages(Job *job) {
    for (size_t i = 0; i < job->changing.in_use.count; i++)
        free_stage(job->changing.in_use.items[i]);
    free((void *)job->changing.in_use.items);
    stages_close(&job->changing.stages);
}
