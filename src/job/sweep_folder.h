/* The folder of a sweep, which holds the points of one sweep only. */
#pragma once

#include "job/load/model_source.h"

const char *sweep_point_path(Pool *pool, const char *folder, int64_t point);
/* Whether `path` names one of the folder's points. */
bool sweep_folder_holds(const char *folder, const char *path);

/* For rank 0. Creates the folder. If it holds points of another sweep, this fails, or with --overwrite clears
 * them away. Returns the `changed_starts` of Settings, or NULL on failure. */
const char *sweep_folder_prepare(const char *folder, const Source *source, const Settings *settings,
                                 Pool *pool, Error *error);
