/* /changes: when the model changed. */
#include "io/record/recording.h"

static void describe(Recorder *recorder, void *own, File *file) {
    (void)own;
    const Model *model = recorder->model;
    const size_t made = model_changes_by(model, recorder->simulation->network.step);
    Pool pool = {0};
    double *times = NEW(&pool, double, made);
    for (size_t c = 0; c < made; c++)
        times[c] = model_time(model, model->changes.items[c].step);
    if (made)
        h5_put(file, &(Layout){"/changes/time", "ms", ELEMENT_F64}, made, times);
    pool_free(&pool);
}

const Recording recording_changes = {.describe = describe};
