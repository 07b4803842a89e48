/* /patterns: which was shown when. */
#include "io/record/recording.h"
#include "model/patterns/showings.h"

#include <stdlib.h>

static void put_showings(File *file, const Model *model, const Patterns *patterns, int64_t now) {
    Pool pool = {0};
    VECTOR(double) starts = {0}, stops = {0};
    VECTOR(uint32_t) shown = {0};
    const int64_t last = LESSER(now, model_steps(model, patterns->stop));
    for (Showing showing = showing_first(model, patterns); showing.start < last;
         showing = showing_next(model, patterns, &showing)) {
        PUSH(starts, model_time(model, showing.start));
        PUSH(stops, model_time(model, LESSER(showing.stop, last)));
        PUSH(shown, showing.pattern);
    }
    const char *path = pool_format(&pool, "/patterns/%s", patterns->name);
    h5_put(file, &(Layout){pool_format(&pool, "%s/start", path), "ms", ELEMENT_F64}, starts.count,
           starts.items);
    h5_put(file, &(Layout){pool_format(&pool, "%s/stop", path), "ms", ELEMENT_F64}, stops.count, stops.items);
    h5_put_ids(file, pool_format(&pool, "%s/pattern", path), shown.items, shown.count);
    H5_SET_INTEGER(file, path, "count", patterns->count);
    free(starts.items);
    free(stops.items);
    free(shown.items);
    pool_free(&pool);
}

static void describe(Recorder *recorder, void *own, File *file) {
    (void)own;
    const Model *model = recorder->model;
    for (int k = 0; k < stimulus_count(model); k++)
        if (patterns_of_stimulus(model, k))
            put_showings(file, model, patterns_of_stimulus(model, k)->patterns,
                         recorder->simulation->network.step);
}

const Recording recording_patterns = {.describe = describe};
