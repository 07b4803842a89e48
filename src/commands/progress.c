/* poise progress: tells how far a run is, from its job's progress file or else from its result. */
#include "base/json.h"
#include "base/path.h"
#include "commands/boundary.h"
#include "commands/options.h"
#include "io/store/result.h"
#include "reader/yaml.h"

#include <string.h>

enum { SILENT_SECONDS = 60 };

typedef struct {
    const char *status, *activity; /* `activity` is NULL without a job */
    double time, duration, seconds_left, age;
    const char *look; /* the last line that has rates and weights, or NULL */
} Sighting;

static double number_of(const Node *node) {
    return node && node->text && !tree_is_null(node) ? strtod(node->text, NULL) : NAN;
}

static const Node *parse(Pool *pool, const char *line) {
    return line ? tree_parse(pool, line, strlen(line), "", &(Error){0}) : NULL;
}

/* A line that lacks its end is still being written. */
static bool see_job(Sighting *sighting, const char *path, Pool *pool) {
    path_refresh(path);
    FILE *file = fopen(path, "re");
    char *line = NULL, *last = NULL, *look = NULL;
    size_t room = 0;
    for (ssize_t length; file && (length = getline(&line, &room, file)) > 0 && line[length - 1] == '\n';) {
        free(last);
        last = strndup(line, (size_t)length - 1);
        if (strstr(line, "\"rates\"")) {
            free(look);
            look = strdup(last);
        }
    }
    const Node *newest = parse(pool, last), *seen = parse(pool, look),
               *activity = tree_find(newest, "activity");
    if (activity)
        *sighting = (Sighting){"running",
                               activity->text,
                               number_of(tree_find(seen, "time")),
                               number_of(tree_find(newest, "duration")),
                               number_of(tree_find(seen, "seconds_left")),
                               fmax((double)time(NULL) - number_of(tree_find(newest, "written")), 0),
                               seen ? pool_format(pool, "%s", look) : NULL};
    if (file)
        fclose(file);
    free(line);
    free(last);
    free(look);
    return activity;
}

static bool see_result(Sighting *sighting, const Workspace *workspace, Error *error) {
    if (!path_exists(workspace->result))
        return FAIL(error, STATUS_BAD_INPUT, "%s does not exist, and no job is writing it", workspace->given);
    Model model;
    Summary summary;
    if (result_read(workspace->given, &model, &summary, error))
        *sighting = (Sighting){result_status_name(summary.outcome),
                               NULL,
                               model_time(&model, summary.step) / 1000,
                               model.duration / 1000,
                               NAN,
                               NAN};
    model_free(&model);
    return error_none(error);
}

static void add_json(Text *json, const Sighting *sighting) {
    json_open(json, NULL, '{');
    json_string(json, "status", sighting->status);
    json_string(json, "activity", sighting->activity);
    json_number(json, "time", sighting->time);
    json_number(json, "duration", sighting->duration);
    json_number(json, "age", sighting->age);
    json_raw(json, "look", sighting->look ? sighting->look : "null");
    text_add(json, "}\n");
}

static void add_text(Text *text, const Sighting *sighting, const char *name, Pool *pool) {
    text_add(text, "%s: %s", name, sighting->activity ? sighting->activity : sighting->status);
    if (isfinite(sighting->time))
        text_add(text, ", at %.6g of %g s (%.0f%%)", sighting->time, sighting->duration,
                 floor(100 * sighting->time / sighting->duration));
    if (isfinite(sighting->seconds_left))
        text_add(text, ", about %s left", word_seconds(round(sighting->seconds_left)).text);
    if (sighting->activity)
        text_add(text, "\nThe job said so %s ago%s.", word_seconds(sighting->age).text,
                 sighting->age > SILENT_SECONDS ? ", and may have been killed since" : "");
    text_add(text, "\n");
    const Node *look = parse(pool, sighting->look), *rates = tree_find(look, "rates"),
               *weights = tree_find(look, "weights");
    for (const Node *rate = rates ? rates->first : NULL; rate; rate = rate->next)
        text_add(text, "  rate %-12s %.4g Hz\n", rate->key, number_of(rate));
    for (const Node *weight = weights ? weights->first : NULL; weight; weight = weight->next)
        text_add(text, "  weight %-10s %.5g, sd %.3g\n", weight->key, number_of(weight->first),
                 number_of(weight->last));
}

poise_status poise_progress(const char *result_path, const poise_options *options, FILE *out) {
    Call call;
    call_begin(&call);
    Settings settings;
    Pool pool = {0};
    if (!result_path)
        error_set(&call.error, STATUS_BAD_INPUT, "no result file is given");
    else if (settings_read(&settings, options, COMMAND_PROGRESS, call.started, &call.error)) {
        Workspace workspace = workspace_of(path_expand(&pool, result_path));
        Sighting sighting = {0};
        Text text = {0};
        if (see_job(&sighting, workspace_progress_path(&workspace), &pool) ||
            see_result(&sighting, &workspace, &call.error)) {
            settings.json ? add_json(&text, &sighting) : add_text(&text, &sighting, workspace.given, &pool);
            text_print(out, text_finish(&text, &pool), &call.error);
        }
        workspace_close(&workspace);
    }
    pool_free(&pool);
    return call_end(&call);
}
