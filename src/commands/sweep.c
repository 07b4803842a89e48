/* poise sweep: simulates each point of a model's sweep that is not finished yet. */
#include "base/clock.h"
#include "base/path.h"
#include "commands/shared.h"
#include "job/monitor/time_limit.h"
#include "job/run.h"
#include "job/stored_run.h"
#include "job/sweep_folder.h"
#include "plan/budget.h"

/* One past the last point to run. The sweep starts at --point, or at 0. */
static int64_t end_point(const Source *source, const Settings *settings) {
    return settings->point < 0 ? (int64_t)source->points : settings->point + 1;
}

static bool has_started(const char *folder, int64_t point) {
    Pool pool = {0};
    Workspace workspace = workspace_of(sweep_point_path(&pool, folder, point));
    bool started = path_exists(workspace.result) || workspace_newest(&workspace, ENTRY_CHECKPOINT);
    workspace_close(&workspace);
    pool_free(&pool);
    return started;
}

static void check_point(const Source *source, int64_t point, const char *folder, const Settings *settings,
                        Error *error) {
    Loaded loaded;
    Model *model = &loaded.model;
    Training training = {0};
    if (source_load(source, point, &loaded, error) &&
        sweep_folder_holds(folder, path_expand(&model->pool, model->start_from)))
        error_set(error, STATUS_BAD_INPUT,
                  "start_from: %s lies in the sweep's own folder; choose another folder", model->start_from);
    if (error_none(error) && (settings->overwrite || !has_started(folder, point)) &&
        learned_describe(&loaded, &training, error) && learned_are_there(model, &training, error))
        model_write_checked(&model->pool, model, error);
    loaded_free(&loaded);
}

/* Before any point runs, so that a mistake in the last does not show only hours later. */
static bool check_sweep(const Team *team, const Source *source, const char *folder, const Settings *settings,
                        Error *error) {
    if (!source->points)
        error_set(error, STATUS_BAD_INPUT, "%s has no `sweep` section; use `poise run`", source->path);
    if (settings->ranks_per_point > 0 && team->share.ranks % settings->ranks_per_point != 0)
        error_set(error, STATUS_BAD_INPUT, "--ranks-per-point %lld does not divide the %d ranks",
                  (long long)settings->ranks_per_point, team->share.ranks);
    int64_t first = GREATER(settings->point, 0), end = end_point(source, settings);
    for (int64_t point = first + team->share.rank; point < end && error_none(error);
         point += team->share.ranks)
        check_point(source, point, folder, settings, error);
    return team_agree(team, error);
}

static bool has_time_for_more(const Team *crew, const Settings *settings, const char *folder, Error *error) {
    if (team_leads(crew) && time_limit_now() > settings->deadline - SECONDS_TO_EXIT - 1)
        error_set(error, STATUS_STOPPED,
                  "stopped before the wall time ran out; run the sweep again, without "
                  "--overwrite, to go on with %s",
                  folder);
    return team_agree(crew, error);
}

/* A point that runs away is a finding, and the sweep goes on. Returns how many did. */
static uint64_t run_points(const Team *crew, int crew_index, int crews, const Source *source,
                           const char *folder, Settings settings, FILE *out, Error *error) {
    settings.resume = !settings.overwrite;
    uint64_t runaways = 0;
    bool simulated = false;
    int64_t first = GREATER(settings.point, 0), end = end_point(source, &settings);
    for (int64_t point = first + crew_index; point < end && error_none(error); point += crews) {
        if (simulated && !has_time_for_more(crew, &settings, folder, error))
            break;
        Pool pool = {0};
        if (team_leads(crew) && !settings.quiet)
            notify("point %lld of 0 to %zu", (long long)point, source->points - 1);
        simulated |=
            job_run(crew, source, point, sweep_point_path(&pool, folder, point), &settings, out, error);
        if (error->status == STATUS_RUNAWAY) {
            if (team_leads(crew))
                notify("warning: %s", error->message);
            runaways += team_leads(crew);
            *error = (Error){0};
        }
        settings.started = clock_seconds();
        pool_free(&pool);
    }
    return runaways;
}

/* What the other crews on this node need for their largest points. */
static double memory_beside(const Team *team, const Team *crew, const Source *source, int64_t first,
                            int64_t end, int64_t crews) {
    double largest = 0;
    if (crews > 1 && team_leads(crew))
        for (int64_t point = first; point < end; point += crews) {
            Loaded loaded;
            if (source_load(source, point, &loaded, &(Error){0}))
                largest =
                    fmax(largest, budget_of(&(Theory){.model = &loaded.model}, crew->share.ranks).per_rank);
            loaded_free(&loaded);
        }
    team_broadcast(crew, &largest, sizeof largest);
    Team node = team_create(team->comm, team->node);
    uint64_t all = (uint64_t)largest;
    team_add(&node, &all, 1);
    team_free(&node);
    return (double)(all - (uint64_t)largest * (uint64_t)crew->ranks_on_node);
}

static void run_crews(const Team *team, const Source *source, const char *folder, const Settings *settings,
                      FILE *out, Error *error) {
    int size = settings->ranks_per_point > 0 ? (int)settings->ranks_per_point : team->share.ranks;
    int64_t points = end_point(source, settings) - GREATER(settings->point, 0),
            crews = team->share.ranks / size;
    if (team_leads(team) && points < crews)
        notify("warning: %lld of the ranks have no point to run; raise --ranks-per-point",
               (long long)(crews - points) * size);
    Team crew = team_create(team->comm, team->share.rank / size);
    Settings own = *settings;
    own.memory_beside =
        memory_beside(team, &crew, source, GREATER(settings->point, 0) + team->share.rank / size,
                      end_point(source, settings), crews);
    uint64_t runaways =
        run_points(&crew, team->share.rank / size, (int)crews, source, folder, own, out, error);
    team_free(&crew);
    team_idle(team);
    team_add(team, &runaways, 1);
    if (team_agree(team, error) && runaways)
        error_set(error, STATUS_RUNAWAY, "%llu of the sweep's points ran away; the rest are complete",
                  (unsigned long long)runaways);
}

static void sweep(const Team *team, const Source *source, const char *folder, const Settings *given,
                  FILE *out, Error *error) {
    Pool pool = {0};
    Settings settings = *given;
    if (check_sweep(team, source, folder, given, error) && team_leads(team))
        settings.changed_starts = sweep_folder_prepare(folder, source, given, &pool, error);
    if (team_agree(team, error)) {
        settings.changed_starts = team_broadcast_string(team, &pool, settings.changed_starts);
        run_crews(team, source, folder, &settings, out, error);
        if (team_leads(team) && error->status != STATUS_BAD_INPUT)
            text_print(out,
                       pool_format(&pool, "Wall time of the sweep: %s\n",
                                   word_seconds(clock_seconds() - given->started).text),
                       error);
        team_agree(team, error);
    }
    pool_free(&pool);
}

poise_status poise_sweep(MPI_Comm comm, const char *model_path, const char *folder,
                         const poise_options *options, FILE *out) {
    return simulate_with(sweep, COMMAND_SWEEP, comm, model_path, folder, options, out);
}
