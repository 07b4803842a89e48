/* /spikes: a SONATA spike report. */
#include "io/recorder.h"

/* A step has only a few spikes, so they are handed on in batches. */
enum { BATCH = 256 };

typedef struct {
    Stream *timestamps, *node_ids;
    size_t count;
    double times[BATCH];
    uint64_t ids[BATCH];
} Report;

static void *create(Recorder *recorder, Error *error) {
    (void)error;
    const Model *model = recorder->model;
    Report *reports = NEW(&recorder->pool, Report, model->group_count);
    for (int g = 0; g < model->group_count; g++) {
        if (!model->groups[g].spikes_recorded)
            continue;
        reports[g].timestamps = journal_add(&recorder->journal, ELEMENT_F64, 0, "ms", "/spikes/%s/timestamps",
                                            model->groups[g].name);
        reports[g].node_ids = journal_add(&recorder->journal, ELEMENT_U64, 0, NULL, "/spikes/%s/node_ids",
                                          model->groups[g].name);
    }
    return reports;
}

static void hand_on(Report *report, size_t count) {
    stream_append(report->timestamps, report->times, count);
    stream_append(report->node_ids, report->ids, count);
    report->count = 0;
}

static void add_spikes(Report *report, Spikes spikes, double time) {
    size_t count = report->count;
    for (size_t i = 0; i < spikes.count; i++) {
        report->times[count] = time;
        report->ids[count] = spikes.items[i];
        if (++count == BATCH) {
            hand_on(report, count);
            count = 0;
        }
    }
    report->count = count;
}

static void on_spikes(Recorder *recorder, void *own) {
    const Network *network = &recorder->simulation->network;
    double time = model_time(recorder->model, network->step);
    Report *reports = own;
    for (int g = 0; g < recorder->model->group_count; g++)
        if (reports[g].timestamps)
            add_spikes(&reports[g], network->spikes[g], time);
}

static void drain(Recorder *recorder, void *own) {
    for (Report *report = own; report < (Report *)own + recorder->model->group_count; report++)
        if (report->count)
            hand_on(report, report->count);
}

static void describe(Recorder *recorder, void *own, File *file) {
    (void)own;
    static const char *const sortings[] = {"none", "by_id", "by_time"};
    Pool pool = {0};
    for (int g = 0; g < recorder->model->group_count; g++)
        if (recorder->model->groups[g].spikes_recorded)
            h5_set_enum(file, pool_format(&pool, "/spikes/%s", recorder->model->groups[g].name), "sorting",
                        sortings, LENGTH(sortings), 2);
    pool_free(&pool);
}

const Recording recording_spikes = {
    .create = create, .on_spikes = on_spikes, .drain = drain, .describe = describe};
