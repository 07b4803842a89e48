/* /patterns: which was shown when. */
#include "io/record/recording.h"
#include "model/changes/shown.h"

static void put_showings(File *file, const Model *model, const Shown *shown) {
    Pool pool = {0};
    const size_t count = shown->showings.count;
    double *starts = NEW(&pool, double, count), *stops = NEW(&pool, double, count);
    uint32_t *patterns = NEW(&pool, uint32_t, count);
    for (size_t i = 0; i < count; i++) {
        starts[i] = model_time(model, shown->showings.items[i].start);
        stops[i] = model_time(model, shown->showings.items[i].stop);
        patterns[i] = shown->showings.items[i].pattern;
    }
    const char *path = pool_format(&pool, "/patterns/%s", shown->name);
    h5_put(file, &(Layout){pool_format(&pool, "%s/start", path), "ms", ELEMENT_F64}, count, starts);
    h5_put(file, &(Layout){pool_format(&pool, "%s/stop", path), "ms", ELEMENT_F64}, count, stops);
    h5_put_ids(file, pool_format(&pool, "%s/pattern", path), patterns, count);
    H5_SET_INTEGER(file, path, "count", shown->patterns);
    pool_free(&pool);
}

static void describe(Recorder *recorder, void *own, File *file) {
    (void)own;
    AllShown all = shown_until(recorder->model, recorder->simulation->network.step);
    for (size_t i = 0; i < all.stimuli.count; i++)
        put_showings(file, recorder->model, &all.stimuli.items[i]);
    shown_free(&all);
}

const Recording recording_patterns = {.describe = describe};
