/* /traces: the variables, currents and weights of chosen cells and synapses. When a change chooses
 * others, those go to /traces-2, and so on. */
#include "io/record/recording.h"

#include "io/record/traced_synapses.h"
#include "model/file/recording_periods.h"
#include "model/model.h"
#include "network/currents.h"

/* One dataset. */
typedef struct {
    Stream *stream;
    const char *folder;
    int index;            /* of the population or the projection */
    uint32_t *cells;      /* the postsynaptic ones, for weights */
    size_t count;         /* of cells or synapses */
    bool names_cells;     /* it is the first in its folder, which holds their ids */
    uint32_t *pre;        /* NULL for cells */
    const TraceSpec *own; /* a synapse's trace in place of its weight, or NULL */
    int variable;         /* of the neuron */
    /* For currents: so many probes for each cell, which are added up. */
    size_t channels;
    CurrentProbe *probes;
} Trace;

typedef struct {
    const char *top;
    Stream *time;         /* NULL if nothing is traced */
    VECTOR(Trace) traces; /* in the recorder's pool, once the set is made */
    size_t row_length;
    double *row; /* one sample of every trace */
} TraceSet;

static void add_currents(Recorder *recorder, TraceSet *set, Trace trace, const CurrentSource *source) {
    const Network *network = &recorder->simulation->network;
    EACH_INDEX (k, source->channels)
        trace.channels += current_is_known(network, k);
    Slice own = network->populations[trace.index].slice;
    trace.probes = NEW(&recorder->pool, CurrentProbe, trace.count * trace.channels);
    for (size_t i = 0; i < trace.count; i++) {
        CurrentProbe *probe = trace.probes + i * trace.channels;
        EACH_INDEX (k, source->channels)
            if (slice_has(own, trace.cells[i]) && current_is_known(network, k))
                *probe++ = current_probe_create(&recorder->pool, network, k, trace.cells[i] - own.first);
    }
    trace.stream = journal_add(&recorder->journal, ELEMENT_F32, trace.count, "mV/ms", "%s/currents/%s",
                               trace.folder, source->name);
    PUSH(set->traces, trace);
}

static void add_cells(Recorder *recorder, TraceSet *set, const RecordSettings *record, int selection) {
    const CellList *places = &record->selections[selection].traced;
    const Model *model = recorder->model;
    Pool *pool = &recorder->pool;
    const Subset *subset = selection_subset(model, selection);
    Trace trace = {.folder = pool_format(pool, "%s/cells/%s", set->top, selection_name(model, selection)),
                   .index = selection_group(model, selection),
                   .cells = NEW(pool, uint32_t, places->count),
                   .count = places->count};
    const uint32_t *members = subset ? subset_cells(pool, model, subset).cells : NULL;
    for (size_t i = 0; i < places->count; i++)
        trace.cells[i] = members ? members[places->cells[i]] : places->cells[i];
    size_t first = set->traces.count;
    const Neuron *neuron = &model->groups[trace.index].neuron;
    for (trace.variable = 0; trace.variable < MAX_CELL_VARIABLES; trace.variable++) {
        if (!record_has_variable(record, neuron, trace.variable))
            continue;
        trace.stream = journal_add(&recorder->journal, ELEMENT_F32, trace.count,
                                   pool_format(pool, "%s", neuron_variable_unit(neuron, trace.variable).text),
                                   "%s/%s", trace.folder, neuron_variable_name(neuron, trace.variable));
        PUSH(set->traces, trace);
    }
    CurrentSource *sources = NULL;
    for (int s = 0, count = model_current_sources(model, trace.index, pool, &sources); s < count; s++)
        add_currents(recorder, set, trace, &sources[s]);
    if (first < set->traces.count)
        set->traces.items[first].names_cells = true;
}

static void add_synapses(Recorder *recorder, TraceSet *set, const RecordedSynapses *asked, int k,
                         Error *error) {
    const Simulation *simulation = recorder->simulation;
    const ProjectionSpec *spec = &recorder->model->projections[k];
    TracedSynapses traced = traced_synapses_choose(&recorder->pool, simulation->team,
                                                   &simulation->network.projections[k], asked, error);
    if (traced.count < asked->traced_count)
        warnings_add(recorder->warnings,
                     "record.traces.weights.%s asks for %zu synapses, but only %zu were found", spec->name,
                     asked->traced_count, traced.count);
    const char *folder = pool_format(&recorder->pool, "%s/weights/%s", set->top, spec->name);
    if (traced.count)
        PUSH(set->traces,
             (Trace){journal_add(&recorder->journal, ELEMENT_F32, traced.count,
                                 weight_unit_name(spec->synapse.unit), "%s/j", folder),
                     folder, k, traced.post, traced.count, .names_cells = true, .pre = traced.pre});
    EACH_SYNAPSE_TRACE (own, &spec->rule)
        if (traced.count)
            PUSH(set->traces, (Trace){journal_add(&recorder->journal, ELEMENT_F32, traced.count, "1", "%s/%s",
                                                  folder, own->name),
                                      folder, k, traced.post, traced.count, .pre = traced.pre, .own = own});
}

static TraceSet *create_set(Recorder *recorder, const RecordSettings *record, int number, Error *error) {
    const Model *model = recorder->model;
    Pool *pool = &recorder->pool;
    TraceSet *set = NEW(pool, TraceSet, 1);
    set->top = number > 1 ? pool_format(pool, "/traces-%d", number) : "/traces";
    for (int s = 0; s < selection_count(model); s++)
        if (record->selections[s].traced.count)
            add_cells(recorder, set, record, s);
    for (int k = 0; k < model->projection_count; k++)
        if (record->projections[k].traced_count)
            add_synapses(recorder, set, &record->projections[k], k, error);
    Trace *grown = set->traces.items;
    set->traces.items =
        grown ? pool_copy(pool, grown, set->traces.count, sizeof *grown) : NEW(pool, Trace, 0);
    free(grown);
    for (size_t t = 0; t < set->traces.count; t++)
        set->row_length += set->traces.items[t].count;
    set->row = NEW(pool, double, set->row_length);
    if (set->traces.count)
        set->time = journal_add(&recorder->journal, ELEMENT_F64, 0, "ms", "%s/time", set->top);
    return set;
}

/* Gives a set for each period. */
static void *create(Recorder *recorder, Error *error) {
    const Model *model = recorder->model;
    TraceSet **sets = NEW(&recorder->pool, TraceSet *, model->earlier_count + 1);
    for (int period = 0, number = 1; period <= model->earlier_count; period++) {
        bool goes_on =
            period && traces_alike(model, model_period(model, period), model_period(model, period - 1));
        sets[period] =
            goes_on ? sets[period - 1] : create_set(recorder, model_period(model, period), number, error);
        number += !goes_on && sets[period]->time;
    }
    return sets;
}

/* 0 where the cell is another rank's. */
static float sample(const Network *network, const Trace *trace, size_t i) {
    Slice own =
        trace->pre ? network->projections[trace->index].posts : network->populations[trace->index].slice;
    uint32_t cell = trace->cells[i] - own.first;
    if (!slice_has(own, trace->cells[i]))
        return 0;
    if (trace->pre)
        return projection_weight(&network->projections[trace->index], trace->own, trace->pre[i], cell);
    float sum = 0;
    for (size_t c = 0; c < trace->channels; c++)
        sum += current_probe_read(&trace->probes[i * trace->channels + c]);
    return trace->channels ? sum
                           : population_variable(&network->populations[trace->index], trace->variable, cell);
}

static void record_row(Recorder *recorder, const TraceSet *set, int64_t step) {
    double *row = set->row;
    for (const Trace *trace = set->traces.items; trace < set->traces.items + set->traces.count; trace++)
        for (size_t i = 0; i < trace->count; i++)
            *row++ = sample(&recorder->simulation->network, trace, i);
    team_add_inexact(recorder->simulation->team, set->row, set->row_length);
    row = set->row;
    for (const Trace *trace = set->traces.items; trace < set->traces.items + set->traces.count; trace++) {
        float values[MAX_TRACED];
        for (size_t i = 0; i < trace->count; i++)
            values[i] = (float)(*row++ + 0.0); /* a sum over ranks would lose the sign of a zero */
        stream_append(trace->stream, values, trace->count);
    }
    stream_append(set->time, &(double){model_time(recorder->model, step)}, 1);
}

static int64_t on_time(Recorder *recorder, void *own, int64_t step) {
    const Model *model = recorder->model;
    int period = model_period_at(model, step);
    const TraceSet *set = ((TraceSet *const *)own)[period];
    if (set->time && model_next_trace(model, step) == step)
        record_row(recorder, set, step);
    return set->time || period < model->earlier_count ? model_next_trace(model, step + 1) : INT64_MAX;
}

static void describe(Recorder *recorder, void *own, File *file) {
    TraceSet *const *sets = own;
    Pool pool = {0};
    for (int period = 0; period <= recorder->model->earlier_count; period++) {
        if (!period || sets[period] != sets[period - 1])
            for (size_t t = 0; t < sets[period]->traces.count; t++) {
                const Trace *trace = &sets[period]->traces.items[t];
                if (trace->names_cells)
                    h5_put_ids(file,
                               pool_format(&pool, "%s/%s", trace->folder, trace->pre ? "post" : "node_ids"),
                               trace->cells, trace->count);
                if (trace->pre && trace->names_cells)
                    h5_put_ids(file, pool_format(&pool, "%s/pre", trace->folder), trace->pre, trace->count);
            }
    }
    pool_free(&pool);
}

const Recording recording_traces = {.create = create, .on_time = on_time, .describe = describe};
