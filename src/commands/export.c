/* poise export: writes a finished run's cells, and its synapses with their final weights, as SONATA. */
#include "base/path.h"
#include "commands/boundary.h"
#include "commands/options.h"
#include "io/formats/sonata_writer.h"
#include "io/store/result.h"
#include "job/load/learned.h"
#include "job/load/synapse_files.h"
#include "model/changes/stages.h"
#include "plan/memory.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    const Team *alone;
    File result;
    Model model, unchanged; /* as the run ended, and as it began if that differs */
    Summary summary;
    Training training;
    int first, count; /* of the projections that are exported */
} Export;

/* Without a snapshot the projection is built again, and takes what it has learned from the final checkpoint.
 */
static bool fill_matrix(void *context, int k, Matrix *matrix, Error *error) {
    Export *export = context;
    ProjectionSpec *spec = &export->model.projections[export->first + k];
    if (matrix_read_snapshot(matrix, &export->result, &export->model, spec))
        return error_none(error);
    if (has_final_weights(spec) && !path_exists(export->training.checkpoint))
        return FAIL(error, STATUS_BAD_INPUT,
                    "%s has no snapshot of '%s' at its end, and its final checkpoint, %s, is not there",
                    export->result.name, spec->name, export->training.checkpoint);
    const char *moved = spec->file ? pool_format(&export->model.pool, "%s.data/%s", export->result.name,
                                                 path_name(spec->file->path))
                                   : NULL;
    if (moved && !path_exists(spec->file->path) &&
        path_exists(moved)) /* Python's arrays, with their result */
        spec->file->path = moved;
    SynapseFiles files = {export->alone};
    bool is_loaded = !spec->file || synapse_files_load(&files, &export->model, spec, error);
    synapse_files_free(&files);
    if (!is_loaded)
        return false;
    Rebuilt rebuilt;
    if (learned_rebuild(export->alone, &rebuilt, &export->model, spec, kernels_best(), &export->training,
                        error))
        matrix_read_projection(matrix, &rebuilt.projection, error);
    projection_free(&rebuilt.projection);
    if (spec->file)
        pool_free(&spec->file->loaded);
    return error_none(error);
}

static bool fits_in_memory(const Export *export, Error *error) {
    enum { BYTES_PER_SYNAPSE = 28 };
    Limit limit = memory_limit(1);
    for (int k = export->first; k < export->first + export->count; k++) {
        double bytes = BYTES_PER_SYNAPSE * export->summary.measured.synapses[k];
        if (bytes > limit.bytes)
            return FAIL(error, STATUS_FAILURE, "not enough memory: exporting '%s' needs up to %s, and %s %s",
                        export->model.projections[k].name, word_bytes(bytes).text, limit.name,
                        word_bytes(limit.bytes).text);
    }
    return true;
}

static bool prepare_folder(const char *folder, const char *result_path, bool overwrite, Pool *pool,
                           Error *error) {
    for (int f = 0; f < SONATA_FILES; f++) {
        const char *path = pool_format(pool, "%s/%s", folder, sonata_file_names[f]);
        if (path_same_file(path, result_path))
            return FAIL(error, STATUS_BAD_INPUT,
                        "the export would replace the result %s; choose another folder", path);
        if (!overwrite && path_exists(path))
            return FAIL(error, STATUS_BAD_INPUT,
                        "%s exists already; add --overwrite to replace it, or choose another folder", path);
    }
    return mkdir(path_follow(pool, folder), 0777) == 0 || errno == EEXIST ||
           FAIL(error, STATUS_FAILURE, "cannot create the folder %s: %s", folder, strerror(errno));
}

static bool choose_projections(Export *export, const char *name, Error *error) {
    export->first = name ? model_find_projection(&export->model, name) : 0;
    export->count = name ? 1 : export->model.projection_count;
    return export->first >= 0 ||
           FAIL(error, STATUS_BAD_INPUT, "--projection: the result has no projection '%.100s'", name);
}

static void export_result(const Team *alone, Workspace *workspace, const char *folder, const char *projection,
                          bool overwrite, FILE *out, Error *error) {
    Export export = {alone};
    Pool *pool = &workspace->pool;
    if (result_read(workspace->given, &export.model, &export.summary, error) &&
        export.summary.outcome != STATUS_OK)
        error_set(error, STATUS_BAD_INPUT, "%s is not a complete result", workspace->given);
    if (error_none(error) && model_take_last_stage(&export.model, &export.unchanged, error) &&
        choose_projections(&export, projection, error) && fits_in_memory(&export, error) &&
        prepare_folder(folder, workspace->result, overwrite, pool, error)) {
        export.training =
            (Training){workspace_find(workspace, pool, (Entry){ENTRY_FINAL, export.summary.step}),
                       export.summary.model_text, export.summary.step};
        export.result = h5_open(workspace->given, STATUS_BAD_INPUT, error);
        Model chosen = export.model;
        chosen.projections += export.first;
        chosen.projection_count = export.count;
        EdgeSource source = {&chosen, export.summary.measured.synapses + export.first, fill_matrix, &export};
        if (sonata_write_edges(alone, folder, pool_format(pool, "%s/%s", folder, sonata_file_names[0]),
                               &source, error) &&
            sonata_write_circuit(alone, folder, &chosen, error))
            text_print(out,
                       pool_format(pool, "Wrote %d populations of nodes and %d of edges to %s\n",
                                   chosen.group_count, chosen.projection_count, folder),
                       error);
        h5_close(&export.result);
    }
    model_free(&export.model);
    model_free(&export.unchanged);
}

poise_status poise_export(MPI_Comm comm, const char *result_path, const poise_options *options, FILE *out) {
    Call call;
    call_begin(&call);
    Settings settings;
    const char *folder = options_value(options, "sonata", 0);
    if (!team_can_form(comm))
        error_set(&call.error, STATUS_BAD_INPUT, "an export needs MPI to be initialised, and a communicator");
    else if (!result_path || !folder || !*folder || options_value(options, "sonata", 1))
        error_set(&call.error, STATUS_BAD_INPUT,
                  "expected a result and one folder, as in poise export RESULT.h5 --sonata FOLDER");
    else if (options_value(options, "projection", 1))
        error_set(&call.error, STATUS_BAD_INPUT, "--projection takes one name; leave it out to export all");
    else if (settings_read(&settings, options, COMMAND_EXPORT, call.started, &call.error)) {
        Pool pool = {0};
        Team team = team_create(comm, 0), alone = team_create(comm, team.share.rank);
        Workspace workspace = workspace_of(path_expand(&pool, result_path));
        if (team_leads(&team))
            export_result(&alone, &workspace, path_expand(&pool, folder),
                          options_value(options, "projection", 0), settings.overwrite, out, &call.error);
        team_idle(&team);
        team_agree(&team, &call.error);
        workspace_close(&workspace);
        team_free(&alone);
        team_free(&team);
        pool_free(&pool);
    }
    return call_end(&call);
}
