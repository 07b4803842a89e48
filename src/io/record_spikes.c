/* /spikes: a SONATA spike report. */
#include "io/recorder.h"

typedef struct {
    Stream *timestamps, *node_ids;
} Report;

static void *create(Recorder *recorder, Error *error) {
    (void)error;
    const Model *model = recorder->model;
    Report *reports = NEW(&recorder->pool, Report, model->group_count);
    for (int g = 0; g < model->group_count; g++) {
        if (!model->groups[g].spikes_recorded)
            continue;
        reports[g].timestamps = journal_add(&recorder->journal, ELEMENT_F64, 0, "ms", "/spikes/%s/timestamps", model->groups[g].name);
        reports[g].node_ids = journal_add(&recorder->journal, ELEMENT_U64, 0, NULL, "/spikes/%s/node_ids", model->groups[g].name);
    }
    return reports;
}

static void on_spikes(Recorder *recorder, void *own) {
    enum { AT_ONCE = 256 };
    const Network *network = &recorder->simulation->network;
    double time = model_time(recorder->model, network->step), times[AT_ONCE];
    uint64_t ids[AT_ONCE];
    for (int g = 0; g < recorder->model->group_count; g++) {
        const Report *report = (const Report *)own + g;
        const Spikes *spikes = &network->spikes[g];
        for (size_t first = 0; report->timestamps && first < spikes->count; first += AT_ONCE) {
            size_t count = LESSER(spikes->count - first, AT_ONCE);
            for (size_t i = 0; i < count; i++) {
                times[i] = time;
                ids[i] = spikes->items[first + i];
            }
            stream_append(report->timestamps, times, count);
            stream_append(report->node_ids, ids, count);
        }
    }
}

static void describe(Recorder *recorder, void *own, File *file) {
    (void)own;
    static const char *const sortings[] = {"none", "by_id", "by_time"};
    Pool pool = {0};
    for (int g = 0; g < recorder->model->group_count; g++)
        if (recorder->model->groups[g].spikes_recorded)
            h5_set_enum(file, pool_format(&pool, "/spikes/%s", recorder->model->groups[g].name), "sorting", sortings, LENGTH(sortings), 2);
    pool_free(&pool);
}

const Recording recording_spikes = {.create = create, .on_spikes = on_spikes, .describe = describe};
