/* Compares the points that a folder holds with the sweep that is about to run there. */
#include "job/sweep_folder.h"

#include "base/path.h"
#include "job/load/learned.h"
#include "job/stored_run.h"
#include "model/edit/continuation.h"
#include "reader/yaml.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef VECTOR(int64_t) Points;

typedef struct {
    const char *folder;
    const Source *source;
    Points points;   /* that have a result or a state folder, ascending */
    size_t matching; /* how many of the points that have been looked at belong to this sweep */
    Text changed_starts;
} FolderScan;

const char *sweep_point_path(Pool *pool, const char *folder, int64_t point) {
    return pool_format(pool, "%s/point-%05lld.h5", folder, (long long)point);
}

/* -1 unless this is the name of a point's result or state folder. */
static int64_t point_named(const char *name) {
    if (strncmp(name, "point-", 6) != 0 || strspn(name + 6, "0123456789") != 5)
        return -1;
    return strcmp(name + 11, ".h5") == 0 || strcmp(name + 11, ".h5.state") == 0 ? strtol(name + 6, NULL, 10)
                                                                                : -1;
}

bool sweep_folder_holds(const char *folder, const char *path) {
    Pool pool = {0};
    int64_t point = path ? point_named(path_name(path_follow(&pool, path))) : -1;
    bool holds = point >= 0 && path_same_file(path, sweep_point_path(&pool, folder, point));
    pool_free(&pool);
    return holds;
}

static Points list_points(const char *folder) {
    Points points = {0};
    struct dirent **items = NULL;
    int count = scandir(folder, &items, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        int64_t point = point_named(items[i]->d_name);
        if (point >= 0 && !(points.count && points.items[points.count - 1] == point))
            PUSH(points, point);
        free(items[i]);
    }
    free(items);
    return points;
}

static bool has_same_keys(const Source *source, const char *result_path) {
    Pool pool = {0};
    const char *values = result_read_sweep_values(result_path, &pool);
    const Node *stored = *values ? tree_parse(&pool, values, strlen(values), "", &(Error){0}) : NULL;
    const Node *sweep = tree_find_key(source->root, "sweep");
    bool same = stored && stored->count == sweep->count;
    for (const Node *axis = sweep->first; same && axis; axis = axis->next)
        same = tree_find_key(stored, axis->key);
    pool_free(&pool);
    return same;
}

static void compare_models(FolderScan *scan, int64_t point, const StoredRun *stored, Error *difference) {
    Loaded loaded;
    if (source_load(scan->source, point, &loaded, difference)) {
        source_read_as_stored(scan->source, point, &stored->model, &loaded);
        if (stored->model.start_from && learned_describe(&loaded, NULL, &(Error){0}) &&
            !model_learned_alike(&loaded.model, &stored->model))
            text_add(&scan->changed_starts, "\n%s\n", stored->model.start_from);
        model_take_learned(&loaded.model, &stored->model);
        scan->matching += model_continues(&loaded.model, &stored->model, stored->model_path, difference);
    }
    loaded_free(&loaded);
}

/* A point past the sweep's end belongs to it if the earlier ones do: the list of values has only been cut
 * short. */
static bool belongs(FolderScan *scan, int64_t point, Error *difference) {
    Pool pool = {0};
    Workspace workspace = workspace_of(sweep_point_path(&pool, scan->folder, point));
    StoredRun stored;
    stored_run_read(&stored, &workspace);
    bool in_range = (size_t)point < scan->source->points;
    if (stored.has_model && in_range)
        compare_models(scan, point, &stored, difference);
    if ((stored.has_result && !has_same_keys(scan->source, workspace.result)) ||
        (stored.has_model && !in_range && !scan->matching))
        error_set(
            difference, STATUS_BAD_INPUT,
            "%s is a point of another sweep; choose another folder, or use --overwrite to replace that sweep",
            workspace.given);
    stored_run_free(&stored);
    workspace_close(&workspace);
    pool_free(&pool);
    return error_none(difference);
}

/* Each task of an array comes here, so those look only at a sample. */
static bool all_belong(FolderScan *scan, bool sampled, Error *difference) {
    enum { SAMPLE = 64 };
    size_t count = scan->points.count, looked_at = sampled ? LESSER(count, SAMPLE) : count;
    for (size_t i = 0; i < looked_at && error_none(difference); i++)
        belongs(scan, scan->points.items[i ? i * (count - 1) / (looked_at - 1) : 0], difference);
    return error_none(difference);
}

static bool keep_nothing(Entry entry, const void *unused) {
    (void)entry, (void)unused;
    return false;
}

static void remove_point(Workspace *workspace, Error *error) {
    if (unlink(workspace->result) != 0 && errno != ENOENT)
        error_set(error, STATUS_FAILURE, "cannot remove %s: %s", workspace->result, strerror(errno));
    else
        workspace_prune(workspace, keep_nothing, NULL);
}

static void set_point_aside(const char *folder, Workspace *workspace, Error *error) {
    Pool *pool = &workspace->pool;
    const char *aside = NULL, *result = NULL, *state = NULL;
    for (int number = 1; !aside || path_exists(result) || path_exists(state); number++) {
        aside = pool_format(pool, "%s/earlier-sweep-%d", folder, number);
        result = pool_format(pool, "%s/%s", aside, path_name(workspace->given));
        state = pool_format(pool, "%s.state", result);
    }
    if ((mkdir(aside, 0777) != 0 && errno != EEXIST) ||
        (rename(workspace->result, result) != 0 && errno != ENOENT) || rename(workspace->folder, state) != 0)
        error_set(error, STATUS_FAILURE, "cannot move %s into %s: %s", workspace->given, aside,
                  strerror(errno));
    else
        notify("warning: %s is a point of another sweep, and is now in %s", workspace->given, aside);
}

/* Whether it is another sweep's, or started from weights that have changed since. */
static bool is_outdated(FolderScan *scan, int64_t point) {
    size_t changed = scan->changed_starts.count;
    return !belongs(scan, point, &(Error){0}) || scan->changed_starts.count > changed ||
           (size_t)point >= scan->source->points;
}

/* With --point, the user has asked to lose only that one. Other tasks of an array may be doing the same. */
static void set_outdated_aside(FolderScan *scan, Error *error) {
    for (size_t i = 0; i < scan->points.count && error_none(error); i++) {
        int64_t point = scan->points.items[i];
        if (!is_outdated(scan, point))
            continue;
        Pool pool = {0};
        Workspace workspace = workspace_of(sweep_point_path(&pool, scan->folder, point));
        Error busy = {0};
        bool locked = workspace_lock(&workspace, &busy);
        Entries entries = workspace_list(&workspace);
        bool is_there = path_exists(workspace.result) || entries.count;
        if (is_there && is_outdated(scan, point) && locked)
            set_point_aside(scan->folder, &workspace, error);
        else if (is_there && is_outdated(scan, point))
            *error = busy;
        free(entries.items);
        workspace_close(&workspace);
        pool_free(&pool);
    }
}

/* The last goes first, so that what a kill leaves is still seen to be another sweep's. */
static void remove_all(const FolderScan *scan, Error *error) {
    for (size_t i = scan->points.count; i-- > 0 && error_none(error);) {
        Pool pool = {0};
        Workspace workspace = workspace_of(sweep_point_path(&pool, scan->folder, scan->points.items[i]));
        if (workspace_lock(&workspace, error))
            remove_point(&workspace, error);
        workspace_close(&workspace);
        pool_free(&pool);
    }
}

const char *sweep_folder_prepare(const char *folder, const Source *source, const Settings *settings,
                                 Pool *pool, Error *error) {
    if (mkdir(path_follow(pool, folder), 0777) != 0 && errno != EEXIST)
        error_set(error, STATUS_FAILURE, "cannot create the folder %s: %s", folder, strerror(errno));
    FolderScan scan = {folder, source, list_points(folder)};
    bool one_point = settings->point >= 0;
    if (!settings->overwrite)
        all_belong(&scan, one_point, error);
    else if (!one_point)
        remove_all(&scan, error);
    else if (!all_belong(&scan, true, &(Error){0}) || scan.changed_starts.count)
        set_outdated_aside(&scan, error);
    if (error_none(error) && !settings->overwrite && scan.points.count &&
        (size_t)scan.points.items[scan.points.count - 1] >= source->points)
        notify("warning: %s also holds later points, from a longer list of values", folder);
    free(scan.points.items);
    const char *changed = text_finish(&scan.changed_starts, pool);
    return error_none(error) ? settings->overwrite ? "" : changed : NULL;
}
