/* Writes a model, sets the keys of each change in that text's tree, and reads it again. */
#include "model/changes/stages.h"

#include "model/file/schema.h"
#include "reader/yaml.h"

#include <string.h>

void stages_open(Stages *stages, const Model *model) {
    *stages = (Stages){model};
    stages->scope = scope_create(&stages->pool, model);
}

static bool parse_model(Stages *stages, Error *error) {
    const char *text = model_write_unchanging(&stages->pool, stages->model);
    stages->root = tree_parse(&stages->pool, text, strlen(text), "the model after its changes", error);
    if (stages->root)
        tree_remove(stages->root, tree_find(stages->root, "record"));
    return stages->root;
}

bool stages_take(Stages *stages, size_t count, Error *error) {
    if (!stages->root && !parse_model(stages, error))
        return false;
    for (ChangeScope *scope = &stages->scope; stages->taken < count; stages->taken++) {
        const Change *change = &stages->model->changes.items[stages->taken];
        if (change->set && !scope_add(scope, stages->model, stages->root, change->set, error))
            return false;
        for (const Node *entry = change->set ? change->set->first : NULL; entry; entry = entry->next)
            place_set(&stages->pool, stages->root, entry);
        for (int i = 0; i < change->overwrite_count; i++) {
            const Overwrite *overwrite = &change->overwrites[i];
            scope->is_beyond_switches = true;
            if (overwrite->variable == WEIGHTS)
                scope->rules[overwrite->target] = scope->altered_rules[overwrite->target] = true;
        }
    }
    return true;
}

bool stages_read(const Stages *stages, Model *stage, Error *error) {
    const Model *model = stages->model;
    if (!model_read(stage, stages->root, NULL, error))
        return false;
    stage->began_before_format_3 = model->began_before_format_3;
    for (int k = 0; k < model->projection_count; k++) {
        ProjectionSpec *spec = &stage->projections[k];
        spec->repeats = model->projections[k].repeats; /* which loading its file may have found */
        spec->rule.is_altered = stages->scope.altered_rules[k];
    }
    return true;
}

void stages_close(Stages *stages) {
    pool_free(&stages->pool);
}

bool model_take_last_stage(Model *model, Model *before, Error *error) {
    const size_t count = model_changes_by(model, model_steps(model, model->duration));
    *before = (Model){0};
    if (!count)
        return true;
    *before = *model;
    *model = (Model){0};
    Stages stages;
    stages_open(&stages, before);
    const bool is_read = stages_take(&stages, count, error) && stages_read(&stages, model, error);
    stages_close(&stages);
    return is_read;
}
