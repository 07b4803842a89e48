/* Reads and writes a whole model, a section at a time. */
#include "model/file/schema.h"

#include "model/equations/parameters.h"
#include "model/file/sections.h"
#include "reader/yaml.h"

#include <string.h>

static const struct {
    bool (*read)(Reader *reader, const Node *root);
    void (*write)(Text *text, const Model *model);
} sections[] = {
    {basics_read, basics_write},           {populations_read, populations_write}, {inputs_read, inputs_write},
    {subsets_read, subsets_write},         {currents_read, currents_write},       {drives_read, drives_write},
    {projections_read, projections_write}, {record_read, record_write},           {earlier_periods_read},
    {changes_read, changes_write},         {run_control_read, run_control_write},
};

bool model_read(Model *model, const Node *root, const FileSummariser *summariser, Error *error) {
    *model = (Model){0};
    Reader reader = {model,
                     &model->dt,
                     &model->pool,
                     &model->warnings,
                     error,
                     .old_reading = summariser && summariser->old_reading,
                     .summariser = summariser};
    Pool scratch = {0};
    root = parameters_read(&reader, root, &scratch);
    for (size_t i = 0; root && i < LENGTH(sections); i++)
        root = sections[i].read(&reader, root) ? root : NULL;
    pool_free(&scratch);
    if (!root)
        return false;
    parameters_warn_if_idle(model);
    model_index(model);
    basics_warn_if_idle(model);
    return true;
}

bool model_read_text(Model *model, const char *text, const char *source, Error *error) {
    *model = (Model){0};
    Pool pool = {0};
    const Node *root = tree_parse(&pool, text, strlen(text), source, error);
    bool read = root && model_read(model, root, NULL, error);
    pool_free(&pool);
    return read;
}

char *model_write(Pool *pool, const Model *model) {
    Text text = {0};
    for (size_t i = 0; i < LENGTH(sections); i++)
        if (sections[i].write)
            sections[i].write(&text, model);
    return text_finish(&text, pool);
}

char *model_write_unchanging(Pool *pool, const Model *model) {
    Model unchanging = *model;
    unchanging.changes.count = 0;
    unchanging.earlier_count = 0;
    return model_write(pool, &unchanging);
}

char *model_write_checked(Pool *pool, const Model *model, Error *error) {
    char *text = model_write(pool, model);
    /* Nothing else can pass a limit that the model's own file kept. */
    if (strlen(text) > MAX_NODES || model->snapshot_count > MAX_TRACED) {
        Model again;
        model_read_text(&again, text, "the model with its defaults filled in", error);
        model_free(&again);
    }
    return text;
}
