/* Runs a job in stretches, and passes each change from rank 0's editor to every rank's model. */
#include "job/live/live.h"

#include "job/changing.h"
#include "job/run.h"
#include "model/changes/change_keys.h"
#include "model/file/sections.h"
#include "reader/yaml.h"

#include <string.h>

static void keep_spikes(void *context) {
    Live *live = context;
    const Simulation *simulation = &live->job.simulation;
    const Model *model = live->job.model;
    for (int64_t step = simulation_first_new_step(simulation); step <= simulation->network.step; step++) {
        for (int g = 0; g < model->group_count; g++) {
            const Spikes *spikes = network_spikes(&simulation->network, g, step);
            live->spike_count += spikes->count;
            for (size_t i = 0; i < spikes->count && live->spike_count <= MAX_KEPT_SPIKES; i++) {
                PUSH(live->spikes[g].times, model_time(model, step));
                PUSH(live->spikes[g].cells, spikes->items[i]);
            }
        }
    }
}

/* Rank 0 has added them to its own model. */
static bool share_changes(Job *job, const ChangeMark *mark) {
    if (job->team->share.ranks == 1)
        return true;
    Pool pool = {0};
    Model *model = &job->loaded.model;
    const bool leads = team_leads(job->team);
    const char *text =
        team_broadcast_string(job->team, &pool, leads ? changes_since(&pool, model, mark) : NULL);
    const Node *root =
        leads || !*text ? NULL : tree_parse(&pool, text, strlen(text), "rank 0's change", job->error);
    if (root)
        changes_read(&(Reader){model, &model->dt, &model->pool, &model->warnings, job->error}, root);
    pool_free(&pool);
    return team_agree(job->team, job->error);
}

/* `entry` is NULL on the other ranks. */
static bool make_change(Live *live, const Node *entry) {
    Job *job = &live->job;
    Model *model = &job->loaded.model;
    const ChangeMark mark = changes_mark(model);
    if (entry)
        editor_add(loaded_editor(&job->loaded), &(Planned){job->simulation.network.step, entry}, job->error);
    const bool is_shared = team_agree(job->team, job->error) && share_changes(job, &mark),
               renews = is_shared && model->earlier_count > mark.periods;
    if (is_shared && (!renews || recorder_renew(&job->recorder, job->error)) && job_make_due_changes(job)) {
        simulation_changed(&job->simulation);
        editor_accept(&job->loaded.editor);
        warnings_add_lines(&job->warnings, warnings_lines(&model->warnings));
        if (team_leads(job->team))
            warnings_show(&job->warnings);
        return true;
    }
    changes_undo(model, &mark);
    if (renews && !recorder_renew(&job->recorder, &(Error){0}))
        live->is_over = true;
    return false;
}

/* Makes the model's own changes that are due, and returns the step of the next. */
static int64_t make_planned_changes(Live *live) {
    Job *job = &live->job;
    Loaded *loaded = &job->loaded;
    for (;; loaded->next_planned++) {
        const Planned *next =
            loaded->next_planned < loaded->planned_count ? &loaded->planned[loaded->next_planned] : NULL;
        int64_t step = next ? next->step : INT64_MAX;
        team_broadcast(job->team, &step, sizeof step);
        if (step > job->simulation.network.step || !error_none(job->error))
            return step;
        make_change(live, next ? next->entry : NULL);
    }
}

bool live_open(Live *live, const Team *team, const Source *source, const char *output,
               const Settings *settings, Error *error) {
    *live = (Live){.is_over = true};
    Job *job = &live->job;
    job_open(job, team, output, settings, error);
    if (!job_prepare(job, source, -1))
        return false;
    stepping_start(&live->stepping, job);
    live->spikes = NEW(&job->workspace.pool, KeptSpikes, job->model->group_count);
    live->stepping.after_step = team_leads(team) ? keep_spikes : NULL;
    live->stepping.context = live;
    live->is_over = false;
    make_planned_changes(live);
    return error_none(error);
}

static int64_t read_steps(Job *job, const char *duration) {
    Model *model = &job->loaded.model;
    double time = 0;
    if (team_leads(job->team))
        field_read_quantity(&(Reader){model, &model->dt, .error = job->error},
                            &(Node){.text = duration ? duration : "", .source = "the time to run"},
                            &(Field){.dimension = UNIT_TIME, .flags = NOT_NEGATIVE | ON_GRID}, &time);
    int64_t steps = error_none(job->error) ? model_steps(model, time) : 0;
    if (steps >= ENDLESS_STEPS - job->simulation.network.step)
        error_set(job->error, STATUS_BAD_INPUT, "the time to run is past the limit of %.2g steps",
                  (double)ENDLESS_STEPS);
    team_broadcast(job->team, &steps, sizeof steps);
    return steps;
}

bool live_run(Live *live, const char *duration) {
    Job *job = &live->job;
    const int64_t last = job->simulation.network.step + read_steps(job, duration);
    if (!team_agree(job->team, job->error))
        return false;
    live->spike_count = 0;
    for (int g = 0; g < job->model->group_count; g++)
        live->spikes[g].times.count = live->spikes[g].cells.count = 0;
    for (int64_t next = make_planned_changes(live);
         error_none(job->error) && job->simulation.network.step < last; next = make_planned_changes(live)) {
        if (!stepping_go(&live->stepping, job, LESSER(last, next))) {
            live->is_over = true;
            stepping_end(&live->stepping, job, NULL);
            break;
        }
    }
    return error_none(job->error);
}

/* The text is the whole entry, or else the value of its `key`. */
static bool change_by_text(Live *live, const char *text, const char *key) {
    Pool pool = {0};
    Job *job = &live->job;
    Node *entry = NULL;
    if (team_leads(job->team) && error_none(job->error))
        entry = tree_parse(&pool, text ? text : "", text ? strlen(text) : 0, "the change", job->error);
    if (entry)
        tree_forget_lines(entry);
    if (entry && key) {
        Node *value = entry;
        entry = tree_empty_like(&pool, value);
        value->key = key;
        tree_append(entry, value);
    }
    make_change(live, entry);
    pool_free(&pool);
    return error_none(job->error);
}

bool live_change(Live *live, const char *entry) {
    return change_by_text(live, entry, NULL);
}

bool live_set(Live *live, const char *settings) {
    return change_by_text(live, settings, "set");
}

bool live_end(Live *live, FILE *out) {
    if (live->is_over)
        return true;
    double is_requested = job_stop_is_requested();
    team_max(live->job.team, &is_requested, 1);
    live->is_over = true;
    live->stepping.requests = is_requested > 0 ? REQUEST_STOP : 0;
    stepping_end(&live->stepping, &live->job, out);
    return error_none(live->job.error);
}

void live_close(Live *live) {
    for (int g = 0; live->spikes && g < live->job.model->group_count; g++) {
        free(live->spikes[g].times.items);
        free(live->spikes[g].cells.items);
    }
    pool_free(&live->answer);
    job_close(&live->job);
}
