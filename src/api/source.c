#include "api/source.h"

#include "api/learned.h"
#include "model/encoding.h"
#include "model/sweep.h"

#include <errno.h>
#include <string.h>

/* Reads one byte past the limit, so that an endless file is refused like a large one. */
static char *read_file(Pool *pool, const char *path, size_t *count, Error *error) {
    char *bytes = NEW(pool, char, MAX_MODEL_BYTES + 1);
    FILE *file = fopen(path, "rb");
    *count = file ? fread(bytes, 1, MAX_MODEL_BYTES + 1, file) : 0;
    if (!file || ferror(file))
        error_set(error, STATUS_BAD_INPUT, "cannot read the model %s: %s", path, strerror(errno));
    else if (*count > 4 && memcmp(bytes, "\211HDF", 4) == 0)
        error_set(error, STATUS_BAD_INPUT, "%s is an HDF5 file, not a model; `poise check` reads results",
                  path);
    if (file)
        fclose(file);
    return bytes;
}

bool source_read(Source *source, const Team *team, const char *path, const Settings *settings, Error *error) {
    *source = (Source){.path = path};
    if (!path)
        return FAIL(error, STATUS_BAD_INPUT, "no model file is given");
    Pool scratch = {0};
    size_t count = 0;
    const char *bytes = !team || team_leads(team) ? read_file(&scratch, path, &count, error) : NULL;
    if (team && team_agree(team, error))
        bytes = team_broadcast_text(team, &scratch, bytes, &count);
    if (error_none(error))
        source->root = tree_parse(&source->pool, bytes, count, path, error);
    pool_free(&scratch);
    const char *assignment = NULL;
    for (size_t i = 0; error_none(error) && (assignment = settings_value(settings, "set", i)); i++)
        tree_assign(&source->pool, source->root, assignment, error);
    return error_none(error) && sweep_count(source->root, &source->points, error);
}

bool source_load(const Source *source, int64_t point, Loaded *loaded, Error *error) {
    *loaded = (Loaded){.sweep_point = (size_t)point, .sweep_points = source->points};
    if (point < 0 && source->points)
        return FAIL(error, STATUS_BAD_INPUT,
                    "%s has a sweep of %zu points: run them with `poise sweep`, or choose one with --point",
                    source->path, source->points);
    if (point >= 0 && (size_t)point >= source->points)
        return FAIL(error, STATUS_BAD_INPUT, "--point %lld: %s has %zu sweep points, numbered from 0",
                    (long long)point, source->path, source->points);
    Pool scratch = {0};
    Model *model = &loaded->model;
    const char *values = NULL;
    const Node *root =
        point < 0 ? source->root : sweep_point(&scratch, source->root, (size_t)point, &values, error);
    if (root && model_read(model, root, error) && (!model->start_from || learned_describe(model, error))) {
        loaded->text = model_write(&model->pool, model);
        loaded->sweep_values = values ? pool_format(&model->pool, "%s", values) : NULL;
        /* The result must be able to hand its model back. */
        Model again;
        model_read_text(&again, loaded->text, "the model with its defaults filled in", error);
        model_free(&again);
    }
    pool_free(&scratch);
    return error_none(error);
}
