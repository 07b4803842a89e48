/* Runs the theory on rank 0, as far as the job can wait for it. */
#include "job/prediction.h"

#include "base/json.h"
#include "job/monitor/time_limit.h"
#include "model/lint.h"
#include "network/precision.h"
#include "theory/output.h"

/* From this many cell updates on, the finite-size theory's seconds are small beside the run's. It is a count
 * and not a time, so that a result's contents do not depend on the machine. */
#define LONG_RUN 1e11

static bool wants_finite_size(const Job *job) {
    const Model *model = job->theory.model;
    return job->settings->finite_size ||
           (!job->settings->no_finite_size && (double)model->size * model->duration / model->dt >= LONG_RUN);
}

static void complete_theory(Job *job, double give_up) {
    if (wants_finite_size(job) && !theory_add_finite_size(&job->theory, give_up))
        warnings_add(&job->warnings,
                     "the finite-size theory was left out to keep the time limit; `poise check` adds it");
    theory_warn(&job->theory, &job->warnings);
}

static void write_theory(Job *job) {
    Text json = {0};
    json_open(&json, NULL, '{');
    theory_add_json(&job->theory, &json);
    json_close(&json, '}');
    job->theory_json = text_finish(&json, &job->theory.pool);
}

/* Of a live simulation, only the memory is known. */
static Budget budget_while_endless(const Job *job) {
    Model brief = *job->model;
    brief.duration = brief.dt;
    return budget_of(&(Theory){.model = &brief}, job->team->share.ranks);
}

bool job_predict(Job *job) {
    const Model *model = job->model;
    const bool has_theory = team_leads(job->team) && !model_is_endless(model);
    double give_up = time_limit_for_theory(job);
    Budget *budget = &job->budget;
    if (team_leads(job->team)) {
        model_lint(model, &job->warnings);
        precision_warn(model, &job->warnings);
        warnings_show(&job->warnings);
        if (has_theory)
            theory_create_briefly(&job->theory, model, give_up);
        *budget = has_theory ? budget_of(&job->theory, job->team->share.ranks) : budget_while_endless(job);
    }
    team_broadcast(job->team, budget, sizeof *budget);
    time_limit_learn(job, job->checkpoint_seconds);
    if (!budget_fits(job->team, budget, job->settings->memory_beside, job->error))
        return false;
    if (has_theory) {
        complete_theory(job, give_up);
        write_theory(job);
    }
    warnings_show(&job->warnings);
    if (job_speaks(job))
        notify("building %lld cells and %.3g synapses on %d rank%s", (long long)model->size, budget->synapses,
               job->team->share.ranks, job->team->share.ranks == 1 ? "" : "s");
    return team_agree(job->team, job->error);
}

static const char *write_so_far(const Job *job, Pool *pool) {
    Model model = *job->model;
    model.duration = model_time(&model, job->simulation.network.step);
    model.burn_in = fmin(model.burn_in, model.duration);
    model.snapshot_times = NEW(pool, double, model.snapshot_count);
    model.snapshot_count = 0;
    for (size_t i = 0; i < job->model->snapshot_count; i++)
        if (job->model->snapshot_times[i] <= model.duration || isinf(job->model->snapshot_times[i]))
            model.snapshot_times[model.snapshot_count++] = job->model->snapshot_times[i];
    return model_write(pool, &model);
}

bool job_settle_model(Job *job, bool is_finished) {
    if (!model_is_endless(job->model))
        return true;
    Pool pool = {0};
    theory_free(&job->theory);
    model_free(&job->so_far);
    const char *text = team_leads(job->team) ? write_so_far(job, &pool) : NULL;
    if (text && model_read_text(&job->so_far, text, "the model with its changes", job->error)) {
        const double give_up = time_limit_for_theory(job);
        theory_create_briefly(&job->theory, &job->so_far, give_up);
        if (is_finished)
            complete_theory(job, give_up);
        write_theory(job);
        warnings_show(&job->warnings);
    }
    job->model_text = team_broadcast_string(job->team, &job->so_far.pool, text);
    pool_free(&pool);
    return team_agree(job->team, job->error);
}
