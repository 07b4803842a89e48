/* From a model file and --set to the models that they stand for: one, or one for each point of a sweep. */
#pragma once

#include "job/load/file_summaries.h"
#include "job/settings.h"
#include "model/changes/editor.h"
#include "model/file/schema.h"
#include "ranks/team.h"

typedef struct {
    Pool pool;
    const char *path;
    Node *root;
    size_t points;     /* 0 without a sweep */
    Warnings warnings; /* about the command line */
    FileSummaries *summaries;
    bool is_live;
} Source;

typedef struct {
    Model model;
    const char *sweep_values; /* NULL outside a sweep */
    size_t sweep_point, sweep_points;
    Warnings warnings; /* about the command line and the sweep, which the model itself does not show */
    /* For a live simulation, which adds the model's own changes only as their times come. */
    Editor editor;
    Planned *planned;
    size_t planned_count, next_planned;
} Loaded;

/* Collective unless `team` is NULL. The caller frees the source either way. */
bool source_read(Source *source, const Team *team, const char *path, const Settings *settings, Error *error);
void source_free(Source *source);

/* `point` is -1 for a model without a sweep. The run that `start_from` names is not looked at. The caller
 * frees `loaded` either way. */
bool source_load(const Source *source, int64_t point, Loaded *loaded, Error *error);
/* Reads the model again in the old way (see Reader), if only that lets it go on from the `stored` one. */
void source_read_as_stored(const Source *source, int64_t point, const Model *stored, Loaded *loaded);
/* Once it has come to its place. */
static inline Editor *loaded_editor(Loaded *loaded) {
    loaded->editor.model = &loaded->model;
    return &loaded->editor;
}

void loaded_free(Loaded *loaded);
