/* poise run and poise sweep */
#include "api/call.h"
#include "api/job.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

static bool same_file(const char *a, const char *b) {
    struct stat first, second;
    return a && b && stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

static void run_point(const Team *team, const Source *source, int64_t point, const char *path,
                      const Settings *settings, FILE *out, Error *error) {
    Loaded loaded;
    if (source_load(source, point, &loaded, error) &&
        (same_file(path, source->path) || same_file(path, loaded.model.start_from)))
        error_set(error, STATUS_BAD_INPUT, "the output %s is one of the run's own inputs", path);
    if (team_agree(team, error))
        job_run(team, &loaded, path, settings, out, error);
    model_free(&loaded.model);
}

static void run_one(const Team *team, const Source *source, const char *path, const Settings *settings,
                    FILE *out, Error *error) {
    run_point(team, source, settings->point, path, settings, out, error);
}

/* One past the last point to run. The first is --point, or 0. */
static int64_t end_point(const Source *source, const Settings *settings) {
    return settings->point < 0 ? (int64_t)source->points : settings->point + 1;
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
         point += team->share.ranks) {
        Loaded loaded;
        source_load(source, point, &loaded, error);
        model_free(&loaded.model);
    }
    if (team_agree(team, error) && team_leads(team) && mkdir(folder, 0777) != 0 && errno != EEXIST)
        error_set(error, STATUS_FAILURE, "cannot create the folder %s: %s", folder, strerror(errno));
    return team_agree(team, error);
}

/* A point that runs away is a finding, and the sweep goes on. Returns how many did. */
static uint64_t run_points(const Team *crew, int crew_index, int crews, const Source *source,
                           const char *folder, const Settings *settings, FILE *out, Error *error) {
    Settings resuming = *settings;
    resuming.resume = !settings->overwrite;
    uint64_t runaways = 0;
    int64_t first = GREATER(settings->point, 0), end = end_point(source, settings);
    for (int64_t point = first + crew_index; point < end && error_none(error); point += crews) {
        Pool pool = {0};
        if (team_leads(crew) && !settings->quiet)
            notify("point %lld of 0 to %zu", (long long)point, source->points - 1);
        run_point(crew, source, point, pool_format(&pool, "%s/point-%05lld.h5", folder, (long long)point),
                  &resuming, out, error);
        if (error->status == STATUS_RUNAWAY) {
            if (team_leads(crew))
                notify("warning: %s", error->message);
            runaways += team_leads(crew);
            *error = (Error){0};
        }
        pool_free(&pool);
    }
    return runaways;
}

static void run_sweep(const Team *team, const Source *source, const char *folder, const Settings *settings,
                      FILE *out, Error *error) {
    if (!check_sweep(team, source, folder, settings, error))
        return;
    int size = settings->ranks_per_point > 0 ? (int)settings->ranks_per_point : team->share.ranks;
    Team crew = team_create(team->comm, team->share.rank / size);
    uint64_t runaways = run_points(&crew, team->share.rank / size, team->share.ranks / size, source, folder,
                                   settings, out, error);
    team_free(&crew);
    team_add(team, &runaways, 1);
    if (team_agree(team, error) && runaways)
        error_set(error, STATUS_RUNAWAY, "%llu of the sweep's points ran away; the rest are complete",
                  (unsigned long long)runaways);
}

static poise_status enter(MPI_Comm comm, Command command, const char *model_path, const char *output,
                          const poise_options *options, FILE *out) {
    Call call;
    call_begin(&call);
    int started = 0, ended = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    if (!started || ended || comm == MPI_COMM_NULL) {
        error_set(&call.error, STATUS_BAD_INPUT, "a run needs MPI to be initialised, and a communicator");
        return call_end(&call);
    }
    Team team = team_create(comm, 0);
    Settings settings;
    Source source = {0};
    if (settings_read(&settings, options, command, call.started, &call.error) && (!output || !*output))
        error_set(&call.error, STATUS_BAD_INPUT, "no output is given; add -o %s",
                  command == COMMAND_RUN ? "RESULT.h5" : "FOLDER");
    if (team_agree(&team, &call.error))
        source_read(&source, &team, model_path, &settings, &call.error);
    if (team_agree(&team, &call.error))
        (command == COMMAND_RUN ? run_one : run_sweep)(&team, &source, output, &settings, out, &call.error);
    pool_free(&source.pool);
    team_free(&team);
    return call_end(&call);
}

poise_status poise_run(MPI_Comm comm, const char *model_path, const char *result_path,
                       const poise_options *options, FILE *out) {
    return enter(comm, COMMAND_RUN, model_path, result_path, options, out);
}

poise_status poise_sweep(MPI_Comm comm, const char *model_path, const char *folder,
                         const poise_options *options, FILE *out) {
    return enter(comm, COMMAND_SWEEP, model_path, folder, options, out);
}
