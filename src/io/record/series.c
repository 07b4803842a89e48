/* /rates, /currents and /weights: population means at every interval. */
#include "io/record/recording.h"

#include "model/rules/pairing.h"

typedef struct {
    Stream *time, *value;
} Series;

typedef struct {
    Stream *time, *mean, *sd, *count;
} WeightSeries;

typedef struct {
    Series series;
    Indices channels;
} CurrentSeries;

typedef struct {
    Series *rates; /* for each selection */
    CurrentSeries *currents;
    int current_count;
    WeightSeries *weights;
    double *reading;
} SeriesStreams;

static Series add_current(Journal *journal, const char *population, const char *source) {
    Series series = {journal_add(journal, ELEMENT_F64, 0, "ms", "/currents/%s/%s/time", population, source)};
    series.value = journal_add(journal, ELEMENT_F64, 0, "mV/ms", "/currents/%s/%s/mean", population, source);
    return series;
}

static void *create(Recorder *recorder, Error *error) {
    (void)error;
    const Model *model = recorder->model;
    Journal *journal = &recorder->journal;
    Pool *pool = &recorder->pool;
    SeriesStreams *own = NEW(pool, SeriesStreams, 1);
    *own = (SeriesStreams){
        NEW(pool, Series, selection_count(model)), NEW(pool, CurrentSeries, model_channel_count(model)), 0,
        NEW(pool, WeightSeries, model->projection_count), NEW(pool, double, reading_length(model))};
    for (int g = 0; g < selection_count(model); g++) {
        const char *name = selection_name(model, g);
        own->rates[g].time = journal_add(journal, ELEMENT_F64, 0, "ms", "/rates/%s/time", name);
        own->rates[g].value = journal_add(journal, ELEMENT_F64, 0, "Hz", "/rates/%s/mean", name);
        CurrentSource *sources = NULL;
        for (int s = 0,
                 count = g < model->population_count ? model_current_sources(model, g, pool, &sources) : 0;
             s < count; s++)
            own->currents[own->current_count++] =
                (CurrentSeries){add_current(journal, name, sources[s].name), sources[s].channels};
    }
    for (int k = 0; k < model->projection_count; k++) {
        const char *name = model->projections[k].name,
                   *unit = weight_unit_name(model->projections[k].synapse.unit);
        if (!is_plastic(&model->projections[k]))
            continue;
        own->weights[k].time = journal_add(journal, ELEMENT_F64, 0, "ms", "/weights/%s/time", name);
        own->weights[k].mean = journal_add(journal, ELEMENT_F64, 0, unit, "/weights/%s/mean", name);
        own->weights[k].sd = journal_add(journal, ELEMENT_F64, 0, unit, "/weights/%s/std", name);
        own->weights[k].count = journal_add(journal, ELEMENT_I64, 0, NULL, "/weights/%s/synapses", name);
    }
    return own;
}

static void append(const Series *series, double time, double value) {
    stream_append(series->time, &time, 1);
    stream_append(series->value, &value, 1);
}

static void record_activity(const Recorder *recorder, SeriesStreams *own, int64_t step) {
    const Model *model = recorder->model;
    double time = model_time(model, step),
           span = model_time(model, step - (int64_t)own->reading[READING_STEP]);
    const Totals *totals = &recorder->simulation->totals;
    totals_take(totals, own->reading);
    for (int s = 0; s < selection_count(model); s++)
        append(&own->rates[s], time, 1000 * totals->new_spikes[s] / selection_size(model, s) / span);
    for (const CurrentSeries *current = own->currents; current < own->currents + own->current_count;
         current++) {
        double sum = 0;
        EACH_INDEX (k, current->channels)
            sum += totals->mean_currents[k];
        append(&current->series, time, sum);
    }
}

static WeightSummary weights_now(const Recorder *recorder, int k) {
    const Simulation *simulation = recorder->simulation;
    const Measured *final = recorder->final;
    if (final)
        return (WeightSummary){.count = final->synapses[k], .mean = final->j_mean[k], .sd = final->j_sd[k]};
    if (simulation->network.step == 0)
        return weights_summarise(simulation->team, &simulation->network.projections[k], NULL);
    return weight_sample_summarise(simulation->team, &simulation->network.projections[k],
                                   &simulation->samples[k]);
}

static int64_t on_time(Recorder *recorder, void *data, int64_t step) {
    SeriesStreams *own = data;
    const Model *model = recorder->model;
    const int64_t next = model_next_multiple(model, step, offsetof(RecordSettings, interval));
    if (step < next && !recorder->final)
        return next;
    if (step > 0)
        record_activity(recorder, own, step);
    for (int k = 0; k < model->projection_count; k++) {
        const WeightSeries *series = &own->weights[k];
        if (!series->time)
            continue;
        WeightSummary weights = weights_now(recorder, k);
        append(&(Series){series->time, series->mean}, model_time(model, step), weights.mean);
        stream_append(series->sd, &weights.sd, 1);
        stream_append(series->count, &(int64_t){(int64_t)weights.count}, 1);
    }
    return model_next_multiple(model, step + 1, offsetof(RecordSettings, interval));
}

static void describe_window(const ProjectionSpec *spec, File *file, Pool *pool) {
    enum { POINTS = 200 };
    double lags[POINTS], changes[POINTS];
    for (int i = 0; i < POINTS; i++) {
        lags[i] = pairing_reach(&spec->rule) * (2 * i + 1 - POINTS) / POINTS;
        changes[i] = pairing_change(&spec->rule, rule_clip(&spec->rule, spec->j.mean), lags[i]);
    }
    h5_put(file, &(Layout){pool_format(pool, "/weights/%s/window/lag", spec->name), "ms", ELEMENT_F64},
           POINTS, lags);
    h5_put(file,
           &(Layout){pool_format(pool, "/weights/%s/window/change", spec->name),
                     weight_unit_name(spec->synapse.unit), ELEMENT_F64},
           POINTS, changes);
}

static void describe(Recorder *recorder, void *own, File *file) {
    (void)own;
    Pool pool = {0};
    for (int k = 0; k < recorder->model->projection_count; k++) {
        if (!is_plastic(&recorder->model->projections[k]))
            continue;
        if (!recorder->model->projections[k].rule.is_general)
            describe_window(&recorder->model->projections[k], file, &pool);
        h5_set_string(file, pool_format(&pool, "/weights/%s", recorder->model->projections[k].name),
                      "description",
                      recorder->simulation->samples[k].whole
                          ? "j over all synapses"
                          : "j over all synapses at the start and the end, and over a fixed random sample in "
                            "between; `synapses` says how many");
    }
    pool_free(&pool);
}

static void list_state(Recorder *recorder, void *own, State *state) {
    state_add(
        state, "series", "reading",
        replicated_array(ELEMENT_F64, ((SeriesStreams *)own)->reading, reading_length(recorder->model)));
}

const Recording recording_series = {
    .create = create, .on_time = on_time, .describe = describe, .list_state = list_state};
