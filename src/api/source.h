/* From a model file and --set to the models that they stand for: one, or one for each point of a sweep. */
#pragma once

#include "api/options.h"
#include "model/schema.h"
#include "sim/team.h"

typedef struct {
    Pool pool;
    const char *path;
    Node *root;
    size_t points; /* 0 without a sweep */
} Source;

typedef struct {
    Model model;
    const char *text;         /* as results store it */
    const char *sweep_values; /* NULL outside a sweep */
    size_t sweep_point, sweep_points;
} Loaded;

/* Collective unless `team` is NULL. The caller frees source->pool either way. */
bool source_read(Source *source, const Team *team, const char *path, const Settings *settings, Error *error);

/* `point` is -1 for a model without a sweep. The caller frees loaded->model either way. */
bool source_load(const Source *source, int64_t point, Loaded *loaded, Error *error);
