/* The C calls of a live simulation. */
#include "commands/simulation.h"

#include "base/path.h"
#include "commands/boundary.h"
#include "commands/options.h"
#include "job/live/access.h"

static void release(poise_simulation *simulation) {
    Pool pool = simulation->pool;
    source_free(&simulation->source);
    team_free(&simulation->team);
    pool_free(&pool);
}

static bool open_job(poise_simulation *simulation, const char *model_path, const char *output,
                     const poise_options *options, Call *call) {
    const Team *team = &simulation->team;
    Error *error = &call->error;
    if (settings_read(&simulation->settings, options, COMMAND_RUN, call->started, error) &&
        (!output || !*output))
        error_set(error, STATUS_BAD_INPUT, "no output is given");
    if (simulation->settings.point >= 0)
        error_set(error, STATUS_BAD_INPUT, "a live simulation takes no point of a sweep");
    if (team_agree(team, error))
        source_read(&simulation->source, team, model_path, &simulation->settings, error);
    if (!team_agree(team, error))
        return false;
    simulation->source.is_live = true;
    output = pool_format(&simulation->source.pool, "%s", path_expand(&simulation->source.pool, output));
    if (!live_open(&simulation->live, team, &simulation->source, output, &simulation->settings, error))
        live_close(&simulation->live);
    return error_none(error);
}

poise_status poise_simulation_open(MPI_Comm comm, const char *model_path, const char *result_path,
                                   const poise_options *options, poise_simulation **simulation) {
    Call call;
    call_begin(&call);
    if (simulation)
        *simulation = NULL;
    if (!simulation || !team_can_form(comm)) {
        error_set(&call.error, STATUS_BAD_INPUT,
                  "a simulation needs MPI to be initialised, a communicator, and a place for its address");
        return call_end(&call);
    }
    Pool pool = {0};
    poise_simulation *opened = NEW(&pool, poise_simulation, 1);
    opened->pool = pool;
    opened->team = team_create(comm, 0);
    if (open_job(opened, model_path, result_path, options, &call))
        *simulation = opened;
    else
        release(opened);
    return call_end(&call);
}

/* NULL, with an error, unless the simulation can take a call. */
static Live *begin(Call *call, poise_simulation *simulation) {
    call_begin(call);
    if (!simulation || simulation->live.is_over) {
        error_set(&call->error, STATUS_BAD_INPUT, "the simulation %s",
                  simulation ? "has ended" : "is not open");
        return NULL;
    }
    simulation->live.job.error = &call->error;
    return &simulation->live;
}

poise_status poise_simulation_run(poise_simulation *simulation, const char *duration) {
    Call call;
    Live *live = begin(&call, simulation);
    if (live)
        live_run(live, duration);
    return call_end(&call);
}

poise_status poise_simulation_set(poise_simulation *simulation, const char *settings) {
    Call call;
    Live *live = begin(&call, simulation);
    if (live)
        live_set(live, settings);
    return call_end(&call);
}

poise_status poise_simulation_spikes(poise_simulation *simulation, const char *group, poise_spikes *spikes) {
    Call call;
    Live *live = begin(&call, simulation);
    KeptSpikes kept = {0};
    if (live && team_leads(&simulation->team))
        live_spikes(live, group, &kept);
    if (live)
        team_agree(&simulation->team, &call.error);
    if (spikes)
        *spikes = (poise_spikes){kept.times.count, kept.times.items, kept.cells.items};
    return call_end(&call);
}

poise_status poise_simulation_get(poise_simulation *simulation, const char *population, const char *variable,
                                  poise_values *values) {
    Call call;
    Live *live = begin(&call, simulation);
    LiveValues found = {0};
    if (live)
        live_get(live, population, variable, &found);
    if (values)
        *values = (poise_values){found.count, found.values};
    return call_end(&call);
}

poise_status poise_simulation_weights(poise_simulation *simulation, const char *projection,
                                      poise_values *weights) {
    Call call;
    Live *live = begin(&call, simulation);
    LiveValues found = {0};
    if (live)
        live_weights(live, projection, &found);
    if (weights)
        *weights = (poise_values){found.count, found.values, found.post, found.pre};
    return call_end(&call);
}

poise_status poise_simulation_set_state(poise_simulation *simulation, const char *population,
                                        const char *variable, const float *values, size_t count) {
    Call call;
    Live *live = begin(&call, simulation);
    if (live)
        live_write(live, population, variable ? variable : "", values, count);
    return call_end(&call);
}

poise_status poise_simulation_set_weights(poise_simulation *simulation, const char *projection,
                                          const float *values, size_t count) {
    Call call;
    Live *live = begin(&call, simulation);
    if (live)
        live_write(live, projection, NULL, values, count);
    return call_end(&call);
}

poise_status poise_simulation_close(poise_simulation *simulation, FILE *out) {
    Call call;
    call_begin(&call);
    if (simulation) {
        simulation->live.job.error = &call.error;
        live_end(&simulation->live, out);
        live_close(&simulation->live);
        release(simulation);
    }
    return call_end(&call);
}
