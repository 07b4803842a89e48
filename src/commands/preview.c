/* Loads a model with its learned weights described, and warns of its slips. */
#include "commands/shared.h"

#include "job/load/learned.h"
#include "model/lint.h"

bool preview_load(const Source *source, int64_t point, Loaded *loaded, Error *error) {
    if (source_load(source, point, loaded, error) && learned_describe(loaded, NULL, error))
        model_write_checked(&loaded->model.pool, &loaded->model, error);
    if (!error_none(error))
        return false;
    model_find_replaced_weights(&loaded->model, &loaded->warnings);
    model_lint(&loaded->model, &loaded->warnings);
    warnings_show(&loaded->warnings);
    return true;
}
