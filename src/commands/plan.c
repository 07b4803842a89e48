/* poise plan: works out what a run needs, without building all of it. */
#include "base/clock.h"
#include "base/json.h"
#include "commands/boundary.h"
#include "commands/options.h"
#include "commands/shared.h"
#include "job/load/learned.h"
#include "network/precision.h"
#include "network/schemes.h"
#include "plan/budget.h"
#include "plan/timing.h"

enum { USUAL_RANKS_PER_NODE = 64 };
#define USUAL_LATENCY 2e-6 /* seconds, as over InfiniBand */

typedef struct {
    Budget budget;
    Estimate estimate;
    int ranks;
    double duration; /* in seconds */
    size_t points;
    const char *storage; /* a line for each projection */
    const char *engines; /* in JSON */
} Plan;

/* A quarter more than the estimate, for the page cache's dirty pages and MPI's buffers on a real network. */
static const char *sbatch_lines(const Plan *plan, Pool *pool) {
    return pool_format(pool,
                       "#SBATCH --ntasks=%d\n#SBATCH --cpus-per-task=1\n#SBATCH "
                       "--hint=nomultithread\n#SBATCH --mem-per-cpu=%.0fM\n%s"
                       "#SBATCH --signal=USR1@60\n#SBATCH --requeue\n#SBATCH --open-mode=append\n",
                       plan->ranks, ceil(1.25 * plan->budget.per_rank / 0x1p20) + 200,
                       plan->points ? pool_format(pool, "#SBATCH --array=0-%zu\n", plan->points - 1) : "");
}

static const char *plan_json(const Plan *plan, Pool *pool) {
    Text json = {0};
    json_open(&json, NULL, '{');
    json_number(&json, "synapses", round(plan->budget.synapses));
    json_number(&json, "bytes_per_rank", round(plan->budget.per_rank));
    json_number(&json, "ranks", plan->ranks);
    json_number(&json, "result_bytes", round(plan->budget.result));
    json_number(&json, "checkpoint_bytes", round(plan->budget.checkpoint));
    json_number(&json, "sweep_points", (double)plan->points);
    const Estimate *estimate = &plan->estimate;
    json_number(&json, "recommended_ranks", estimate->best_ranks ? (double)estimate->best_ranks : NAN);
    json_number(&json, "wall_seconds", estimate->construction + estimate->work + estimate->exchange);
    json_number(&json, "seconds_construction", estimate->construction);
    json_number(&json, "seconds_exchange", estimate->exchange);
    json_string(&json, "sbatch", sbatch_lines(plan, pool));
    text_add(&json, ", \"engines\": %s}\n", plan->engines);
    return text_finish(&json, pool);
}

static const char *describe_time(const Plan *plan, Pool *pool) {
    const Estimate *estimate = &plan->estimate;
    if (!estimate->is_timed)
        return estimate->best_ranks ? pool_format(pool,
                                                  "Wall time        not known, as no share is small enough "
                                                  "to time here\nRanks            at least %d, for memory\n",
                                                  estimate->best_ranks)
                                    : "";
    double steps = estimate->work + estimate->exchange;
    return pool_format(pool,
                       "Wall time        about %s at those rates, on cores like this one: %s to build, and "
                       "%.2g s per model second\n"
                       "Ranks            %d recommended; twice as many would be under 1.5 times as fast\n",
                       word_seconds(estimate->construction + steps).text,
                       word_seconds(estimate->construction).text, steps / plan->duration,
                       estimate->best_ranks);
}

static const char *plan_text(const Plan *plan, Pool *pool) {
    const Budget *budget = &plan->budget;
    return pool_format(
        pool,
        "%sSynapses         %.4g\n%sMemory per rank  %s (%s on all %d)\nResult           %s, at %s\n"
        "Checkpoint       %s\nDisk while running: up to %s, for the result twice and three "
        "checkpoints\n%s\n%s",
        plan->points ? pool_format(pool, "The largest of %zu sweep points:\n", plan->points) : "",
        budget->synapses, plan->storage, word_bytes(budget->per_rank).text,
        word_bytes(budget->per_rank * plan->ranks).text, plan->ranks, word_bytes(budget->result).text,
        budget->rates_are_guessed
            ? pool_format(pool, "a guessed %g Hz, as theory has no rates", 1000 * GUESSED_RATE)
            : "the rates that theory predicts",
        word_bytes(budget->checkpoint).text, word_bytes(2 * budget->result + 3 * budget->checkpoint).text,
        describe_time(plan, pool), sbatch_lines(plan, pool));
}

static const char *describe_storage(const Model *model, Pool *pool) {
    Text text = {0};
    enum { LINES_OF_LARGE_MODEL = 12 };
    const int count = model_sums_currents(model) ? LINES_OF_LARGE_MODEL : model->projection_count;
    int width = 14;
    for (int k = 0; k < count; k++)
        width = width_to_fit(width, model->projections[k].name);
    for (const ProjectionSpec *spec = model->projections; spec < model->projections + count; spec++)
        text_add(&text, "  %-*s %-10.4g %s%s%s\n", width, spec->name,
                 spec->p * model->groups[spec->from].size * model->groups[spec->to].size,
                 scheme_name(scheme_for(model, spec)), is_plastic(spec) ? ", as " : "",
                 is_plastic(spec) ? scheme_for(model, spec).engine->explain(model, spec) : "");
    if (count < model->projection_count)
        text_add(&text, "  and %d more projections\n", model->projection_count - count);
    return text_finish(&text, pool);
}

static const char *describe_engines(const Model *model, Pool *pool) {
    Text json = {0};
    json_open(&json, NULL, '{');
    for (const ProjectionSpec *spec = model->projections; spec < model->projections + model->projection_count;
         spec++) {
        if (!is_plastic(spec))
            continue;
        json_open(&json, spec->name, '{');
        json_string(&json, "engine", scheme_name(scheme_for(model, spec)));
        json_string(&json, "reason", scheme_for(model, spec).engine->explain(model, spec));
        json_close(&json, '}');
    }
    json_close(&json, '}');
    return text_finish(&json, pool);
}

/* By memory at guessed rates, as the theory for every point of a large sweep would take minutes. */
static int64_t largest_point(const Plan *plan, const Source *source, Error *error) {
    int64_t largest = 0;
    double most = 0;
    for (int64_t point = 0; point < (int64_t)plan->points && error_none(error); point++) {
        Loaded loaded;
        double bytes = source_load(source, point, &loaded, error) && learned_describe(&loaded, NULL, error)
                           ? budget_of(&(Theory){.model = &loaded.model}, plan->ranks).per_rank
                           : 0;
        largest = bytes > most ? point : largest;
        most = fmax(most, bytes);
        loaded_free(&loaded);
    }
    return largest;
}

static bool plan_point(Plan *plan, Source *source, int64_t point, const Settings *settings, Error *error) {
    Loaded loaded = {0};
    if (error_none(error) && preview_load(source, point, &loaded, error)) {
        Theory theory;
        theory_create_briefly(&theory, &loaded.model, INFINITY);
        /* The wall time depends on the rates. */
        if (!settings->no_timing && !theory.paper.prediction.course.count)
            theory_add_finite_size(&theory, clock_seconds() + 10);
        precision_warn(&loaded.model, &loaded.warnings);
        warnings_show(&loaded.warnings);
        plan->budget = budget_of(&theory, plan->ranks);
        plan->storage = describe_storage(&loaded.model, &source->pool);
        plan->engines = describe_engines(&loaded.model, &source->pool);
        plan->duration = loaded.model.duration / 1000;
        Cluster cluster = {settings->ranks_per_node > 0 ? (int)settings->ranks_per_node
                                                        : USUAL_RANKS_PER_NODE,
                           settings->latency >= 0 ? settings->latency : USUAL_LATENCY};
        plan->estimate = settings->no_timing ? (Estimate){false, NAN, NAN, NAN}
                                             : estimate_of(&theory, &loaded.model, plan->ranks, cluster);
        plan->estimate.construction += file_summaries_seconds(source->summaries, &loaded.model, plan->ranks);
        theory_free(&theory);
    }
    loaded_free(&loaded);
    return error_none(error);
}

poise_status poise_plan(const char *model_path, const poise_options *options, FILE *out) {
    Call call;
    call_begin(&call);
    Settings settings;
    Source source = {0};
    if (settings_read(&settings, options, COMMAND_PLAN, call.started, &call.error) &&
        source_read(&source, NULL, model_path, &settings, &call.error)) {
        Plan plan = {.ranks = (int)GREATER(settings.ranks, 1),
                     .points = settings.point < 0 ? source.points : 0};
        int64_t point = plan.points ? largest_point(&plan, &source, &call.error) : settings.point;
        if (plan_point(&plan, &source, point, &settings, &call.error))
            text_print(out, (settings.json ? plan_json : plan_text)(&plan, &source.pool), &call.error);
    }
    source_free(&source);
    return call_end(&call);
}
