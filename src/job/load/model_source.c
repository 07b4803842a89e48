/* Reads a model file once, and gives the model at each point. */
#include "job/load/model_source.h"

#include "base/path.h"
#include "io/store/result.h"
#include "model/cell_values.h"
#include "model/edit/continuation.h"
#include "model/edit/key_paths.h"
#include "model/edit/sweep.h"
#include "network/network.h"
#include "reader/encoding.h"
#include "reader/fields.h"
#include "reader/yaml.h"

#include <stdlib.h>
#include <string.h>

/* Rank 0 reads, unless there is no team. NULL on failure. */
static const char *read_for_all(const Team *team, Pool *pool, const char *path, const char *what,
                                size_t *count, Error *error) {
    const char *bytes = !team || team_leads(team) ? encoding_read_file(pool, path, what, count, error) : NULL;
    if (bytes && *count > 4 && memcmp(bytes, "\211HDF", 4) == 0)
        error_set(error, STATUS_BAD_INPUT, "%s is an HDF5 file, not a model; `poise check` reads results",
                  path);
    if (team && team_agree(team, error))
        bytes = team_broadcast_text(team, pool, bytes, count);
    return error_none(error) ? bytes : NULL;
}

/* In key=@FILE the value is what the file holds, as a command line has no room for a long one. */
static void apply_change(Source *source, const Team *team, const char *change, Error *error) {
    Pool scratch = {0};
    const char *equals = strchr(change, '=');
    if (equals && equals[1] == '@') {
        size_t count = 0;
        const char *value =
            read_for_all(team, &scratch, path_expand(&scratch, equals + 2), "the value in", &count, error);
        change = pool_format(&scratch, "%.*s=%s", (int)(equals - change), change, value ? value : "");
    }
    if (error_none(error))
        change_by_set(&source->pool, source->root, change, &source->warnings, error);
    pool_free(&scratch);
}

bool source_read(Source *source, const Team *team, const char *path, const Settings *settings, Error *error) {
    *source = (Source){0};
    source->summaries = NEW(&source->pool, FileSummaries, 1);
    source->path = path = path_expand(&source->pool, path);
    if (!path)
        return FAIL(error, STATUS_BAD_INPUT, "no model file is given");
    Pool scratch = {0};
    size_t count = 0;
    const char *bytes = read_for_all(team, &scratch, path, "the model", &count, error);
    if (bytes)
        source->root = tree_parse(&source->pool, bytes, count, path, error);
    pool_free(&scratch);
    for (size_t i = 0; error_none(error) && i < settings->change_count; i++)
        apply_change(source, team, settings->changes[i], error);
    if (settings->repeated)
        warnings_add(&source->warnings, "--%s is given more than once, and only the %s counts",
                     settings->repeated, strcmp(settings->repeated, "max-wall") == 0 ? "shortest" : "last");
    return error_none(error) && sweep_count(source->root, &source->points, error);
}

void source_free(Source *source) {
    if (source->summaries)
        file_summaries_free(source->summaries);
    warnings_free(&source->warnings);
    pool_free(&source->pool);
}

static bool find_wiring_seed(const char *result, uint64_t *seed) {
    Pool pool = {0};
    Model earlier;
    const bool is_found = result_read(path_expand(&pool, result), &earlier, &(Summary){0}, &(Error){0});
    *seed = is_found ? earlier.wiring_seed : *seed;
    model_free(&earlier);
    pool_free(&pool);
    return is_found;
}

static bool check_stage(const Model *stage, Error *error) {
    return network_check_support(stage, error) && cell_values_check(stage, error);
}

static bool read_model(Loaded *loaded, const Node *root, const FileSummariser *summariser, Error *error) {
    const Node *changes = field_part(root, "changes");
    if (!model_read(&loaded->model, root, summariser, error) || !(changes || summariser->is_live))
        return error_none(error);
    loaded->editor = (Editor){&loaded->model, *summariser, check_stage};
    loaded->planned = changes_in_order(&loaded->model, changes, &loaded->planned_count, error);
    return error_none(error) && editor_open(&loaded->editor, root, error);
}

static bool add_changes(Loaded *loaded, Error *error) {
    for (size_t c = 0; c < loaded->planned_count && editor_add(&loaded->editor, &loaded->planned[c], error);
         c++)
        editor_accept(&loaded->editor);
    return error_none(error);
}

/* A live simulation has its planned changes checked too, before it starts. */
static bool read_with_changes(Loaded *loaded, const Node *root, const FileSummariser *summariser,
                              Error *error) {
    if (!read_model(loaded, root, summariser, error) || !loaded->planned_count)
        return error_none(error);
    if (!summariser->is_live)
        return add_changes(loaded, error);
    Loaded trial = {0};
    if (read_model(&trial, root, summariser, error))
        add_changes(&trial, error);
    loaded_free(&trial);
    return error_none(error);
}

static bool load(const Source *source, int64_t point, bool old_reading, Loaded *loaded, Error *error) {
    *loaded = (Loaded){.sweep_point = (size_t)point, .sweep_points = source->points};
    if (point < 0 && source->points)
        return FAIL(error, STATUS_BAD_INPUT,
                    "%s has a sweep of %zu points: run them with `poise sweep`, or choose one with --point",
                    source->path, source->points);
    if (point >= 0 && (size_t)point >= source->points)
        return FAIL(error, STATUS_BAD_INPUT, "--point %lld: %s has %zu sweep points, numbered from 0",
                    (long long)point, source->path, source->points);
    Pool scratch = {0};
    const char *values = NULL;
    warnings_add_lines(&loaded->warnings, warnings_lines(&source->warnings));
    const Node *root =
        point < 0 ? source->root
                  : sweep_point(&scratch, source->root, (size_t)point, &values, &loaded->warnings, error);
    if (root &&
        read_with_changes(loaded, root,
                          &(FileSummariser){source->path, old_reading, file_summaries_describe,
                                            source->summaries, find_wiring_seed, source->is_live},
                          error) &&
        values)
        loaded->sweep_values = pool_format(&loaded->model.pool, "%s", values);
    pool_free(&scratch);
    /* With start_from, the wiring seed that values follow is known only later. */
    return error_none(error) && network_check_support(&loaded->model, error) &&
           (loaded->model.start_from || cell_values_check(&loaded->model, error));
}

#define OLD_READING                                                                                          \
    "as earlier versions of poise did, which overlook a file's signs, its column `population` and units in " \
    "its "                                                                                                   \
    "columns' names, and take every bare weight in mV, pA or nS"

static void replace(Loaded *loaded, Loaded *old, bool wanted) {
    loaded_free(wanted ? loaded : old);
    if (wanted)
        *loaded = *old;
}

/* What was once accepted is not refused for something that poise has since learned to read. */
bool source_load(const Source *source, int64_t point, Loaded *loaded, Error *error) {
    Error fault = {0};
    if (load(source, point, false, loaded, &fault))
        return error_none(error);
    Loaded old;
    bool was_accepted = load(source, point, true, &old, &(Error){0});
    replace(loaded, &old, was_accepted);
    if (was_accepted)
        warnings_add(&loaded->warnings, "%s. Until that is mended, the whole model is read " OLD_READING,
                     fault.message);
    else
        error_set(error, fault.status, "%s", fault.message);
    return error_none(error);
}

void source_read_as_stored(const Source *source, int64_t point, const Model *stored, Loaded *loaded) {
    Loaded old;
    if (model_can_continue(&loaded->model, stored))
        return;
    bool fits = load(source, point, true, &old, &(Error){0}) && model_can_continue(&old.model, stored);
    replace(loaded, &old, fits);
    if (fits)
        warnings_add(&loaded->warnings, "this run goes on as it began, and reads its model " OLD_READING
                                        "; start it afresh to have all that read");
}

void loaded_free(Loaded *loaded) {
    editor_close(&loaded->editor);
    free(loaded->planned);
    warnings_free(&loaded->warnings);
    model_free(&loaded->model);
}
