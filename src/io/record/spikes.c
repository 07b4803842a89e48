/* /spikes: a SONATA spike report. Where it leaves out cells or times, /recorded says what it holds. */
#include "io/record/recording.h"

#include "measure/spike_batch.h"
#include "model/model.h"

/* What one recording period records of a group: its spikes in (start, stop]. */
typedef struct {
    int64_t start, stop;
    bool *cells; /* NULL for all */
} RecordedSpan;

typedef struct {
    Stream *timestamps, *node_ids;
    RecordedSpan *spans; /* for each period */
    SpikeBatch batch;
} Report;

static RecordedSpan span_of(Pool *pool, const Model *model, int period, int g) {
    const RecordSettings *choices = model_period(model, period);
    RecordedSpan span = {model_steps(model, choices->start), model_steps(model, choices->stop)};
    if (period)
        span.start = GREATER(span.start, model_steps(model, model->earlier[period - 1].until));
    if (period < model->earlier_count)
        span.stop = LESSER(span.stop, model_steps(model, choices->until));
    if (choices->selections[g].spikes)
        return span;
    for (int s = model->group_count; s < selection_count(model); s++) {
        const Subset *subset = selection_subset(model, s);
        if (subset->group != g || !choices->selections[s].spikes)
            continue;
        span.cells = span.cells ? span.cells : NEW(pool, bool, model->groups[g].size);
        CellList list = subset_cells(pool, model, subset);
        for (size_t i = 0; i < list.count; i++)
            span.cells[list.cells[i]] = true;
    }
    return span.cells ? span : (RecordedSpan){-1, -1};
}

static void *create(Recorder *recorder, Error *error) {
    (void)error;
    const Model *model = recorder->model;
    Report *reports = NEW(&recorder->pool, Report, model->group_count);
    for (int g = 0; g < model->group_count; g++) {
        bool ever = false;
        reports[g].spans = NEW(&recorder->pool, RecordedSpan, model->earlier_count + 1);
        for (int period = 0; period <= model->earlier_count; period++) {
            reports[g].spans[period] = span_of(&recorder->pool, model, period, g);
            ever |= reports[g].spans[period].stop >= 0;
        }
        if (!ever)
            continue;
        reports[g].timestamps = journal_add(&recorder->journal, ELEMENT_F64, 0, "ms", "/spikes/%s/timestamps",
                                            model->groups[g].name);
        reports[g].node_ids = journal_add(&recorder->journal, ELEMENT_U64, 0, NULL, "/spikes/%s/node_ids",
                                          model->groups[g].name);
    }
    return reports;
}

static void hand_on(void *reports, int g) {
    Report *report = (Report *)reports + g;
    SpikeBatch *batch = &report->batch;
    uint64_t ids[LENGTH(batch->cells)];
    for (size_t i = 0; i < batch->count; i++)
        ids[i] = batch->cells[i];
    stream_append(report->timestamps, batch->times, batch->count);
    stream_append(report->node_ids, ids, batch->count);
    batch->count = 0;
}

static void on_spikes(Recorder *recorder, void *own, int64_t step) {
    double time = model_time(recorder->model, step);
    int period = model_period_at(recorder->model, step);
    Report *reports = own;
    for (int g = 0; g < recorder->model->group_count; g++) {
        const RecordedSpan *span = &reports[g].spans[period];
        const Spikes *spikes = network_spikes(&recorder->simulation->network, g, step);
        if (spike_batch_skips(recorder->model->group_count, spikes) || step <= span->start ||
            step > span->stop)
            continue;
        if (!span->cells)
            spike_batch_add(&reports[g].batch, spikes, time, hand_on, reports, g);
        else
            for (size_t i = 0; i < spikes->count; i++)
                if (span->cells[spikes->items[i]])
                    spike_batch_add(&reports[g].batch, &(Spikes){spikes->items + i, 1, 1}, time, hand_on,
                                    reports, g);
    }
}

static void drain(Recorder *recorder, void *own) {
    Report *reports = own;
    for (int g = 0; g < recorder->model->group_count; g++)
        if (reports[g].batch.count)
            hand_on(reports, g);
}

static bool holds_everything(const Model *model, const Report *report) {
    int64_t reached = 0;
    for (const RecordedSpan *span = report->spans; span <= report->spans + model->earlier_count; span++)
        reached = span->start == reached && !span->cells ? GREATER(reached, span->stop) : reached;
    return reached == INT64_MAX;
}

static void describe_spans(const Model *model, const Report *report, int g, File *file) {
    Pool pool = {0};
    uint32_t *ids = NEW(&pool, uint32_t, model->groups[g].size);
    h5_group(file, pool_format(&pool, "/recorded/%s", model->groups[g].name));
    for (int period = 0; period <= model->earlier_count; period++) {
        const RecordedSpan *span = &report->spans[period];
        if (span->start >= span->stop)
            continue;
        size_t count = 0;
        for (uint32_t cell = 0; cell < model->groups[g].size; cell++)
            if (!span->cells || span->cells[cell])
                ids[count++] = cell;
        const char *path = pool_format(&pool, "/recorded/%s/%d", model->groups[g].name, period);
        h5_put_ids(file, path, ids, count);
        H5_SET_REAL(file, path, "start_ms", model_time(model, span->start));
        H5_SET_REAL(file, path, "stop_ms",
                    span->stop == INT64_MAX ? INFINITY : model_time(model, span->stop));
    }
    pool_free(&pool);
}

static void describe(Recorder *recorder, void *own, File *file) {
    static const char *const sortings[] = {"none", "by_id", "by_time"};
    const Model *model = recorder->model;
    const Report *reports = own;
    Pool pool = {0};
    for (int g = 0; g < model->group_count; g++) {
        if (!reports[g].timestamps)
            continue;
        h5_set_enum(file, pool_format(&pool, "/spikes/%s", model->groups[g].name), "sorting", sortings,
                    LENGTH(sortings), 2);
        if (!holds_everything(model, &reports[g]))
            describe_spans(model, &reports[g], g, file);
    }
    pool_free(&pool);
}

const Recording recording_spikes = {
    .create = create, .on_spikes = on_spikes, .drain = drain, .describe = describe};
