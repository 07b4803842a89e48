/* Appends a running job's time, rates and weights to its progress file. */
#include "job/monitor/progress_log.h"

#include "base/json.h"
#include "base/path.h"

#include <string.h>

static void append(const ProgressLog *progress_log, Text *json) {
    FILE *file = progress_log->path ? fopen(progress_log->path, "ae") : NULL;
    if (file) {
        fprintf(file, "%s}\n", json->items);
        fclose(file);
    }
    free(json->items);
}

/* A live simulation has no end in sight, and so is always at its end. */
static int64_t last_step(const Model *model, int64_t step) {
    return model_is_endless(model) ? GREATER(step, 1) : model_steps(model, model->duration);
}

static Text start_line(const Model *model, int64_t step, const char *activity) {
    Text json = {0};
    json_open(&json, NULL, '{');
    json_string(&json, "activity", activity);
    json_number(&json, "written", (double)time(NULL));
    json_number(&json, "duration", model_time(model, last_step(model, step)) / 1000);
    return json;
}

void progress_log_open(ProgressLog *progress_log, Workspace *workspace, const Model *model) {
    *progress_log = (ProgressLog){model, workspace_progress_path(workspace),
                                  .last_spikes = NEW(&workspace->pool, double, selection_count(model))};
    path_refresh(progress_log->path);
    remove(progress_log->path);
    progress_log_note(progress_log, "building the network");
}

void progress_log_note(const ProgressLog *progress_log, const char *activity) {
    if (!progress_log->path)
        return;
    Text json = start_line(progress_log->model, progress_log->last_step, activity);
    append(progress_log, &json);
}

static void add_rates(ProgressLog *progress_log, const Totals *totals, Text *json) {
    const Model *model = progress_log->model;
    double span = model_time(model, totals->network->step - progress_log->last_step);
    json_open(json, "rates", '{');
    if (span > 0)
        for (int s = 0; s < selection_count(model); s++)
            json_number(json, selection_name(model, s),
                        1000 * (totals->spikes[s] - progress_log->last_spikes[s]) / selection_size(model, s) /
                            span);
    json_close(json, '}');
    memcpy(progress_log->last_spikes, totals->spikes, (size_t)selection_count(model) * sizeof(double));
    progress_log->last_step = totals->network->step;
}

void progress_log_look(ProgressLog *progress_log, const Simulation *simulation) {
    enum { LONGEST_PAUSE = 15 }; /* seconds */
    const Network *network = &simulation->network;
    const Model *model = network->model;
    double now = clock_seconds(), elapsed = now - progress_log->started;
    progress_log->due = now + fmin(fmax(elapsed / 20, 1), LONGEST_PAUSE);
    Text json = start_line(model, network->step, "simulating");
    json_number(&json, "time", model_time(model, network->step) / 1000);
    json_number(&json, "seconds_left",
                elapsed * (double)(last_step(model, network->step) - network->step) /
                    (double)(network->step - progress_log->first_step));
    if (progress_log->path)
        add_rates(progress_log, &simulation->totals, &json);
    json_open(&json, "weights", '{');
    for (int k = 0; k < model->projection_count; k++) {
        if (!is_plastic(&model->projections[k]))
            continue;
        WeightSummary weights =
            weight_sample_summarise(simulation->team, &network->projections[k], &simulation->samples[k]);
        json_array(&json, model->projections[k].name, (double[]){weights.mean, weights.sd}, 2, 1, 1);
    }
    json_close(&json, '}');
    append(progress_log, &json);
    team_agree(simulation->team, &(Error){0}); /* so that a stalled disk does not pass for a cut link */
}

void progress_log_start(ProgressLog *progress_log, const Simulation *simulation) {
    progress_log->started = clock_seconds();
    progress_log->first_step = progress_log->last_step = simulation->network.step;
    progress_log_look(progress_log, simulation);
}
