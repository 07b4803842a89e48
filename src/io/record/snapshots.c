/* /synapses: whole matrices in CSR, with a row for each postsynaptic cell. */
#include "io/record/recording.h"

#include "network/synapses/transpose.h"

#include <stdlib.h>

typedef struct {
    Stream *indptr, *indices, *time, *j, *delay, *traces[MAX_SYNAPSE_TRACES];
    uint64_t first, total; /* this rank's first synapse, and how many all have */
    bool weights_due, wiring_due;
} SnapshotStreams;

/* The step at which a period ends also belongs to the next. */
static bool wanted_at(const Model *model, int k, int64_t step) {
    return model_period(model, model_period_at(model, step))->projections[k].snapshots ||
           model_period(model, model_period_at(model, step + 1))->projections[k].snapshots;
}

static void *create(Recorder *recorder, Error *error) {
    (void)error;
    const Simulation *simulation = recorder->simulation;
    Journal *journal = &recorder->journal;
    SnapshotStreams *matrices = NEW(&recorder->pool, SnapshotStreams, recorder->model->projection_count);
    for (int k = 0; k < recorder->model->projection_count; k++) {
        const Projection *projection = &simulation->network.projections[k];
        const char *name = projection->spec->name;
        SnapshotStreams *matrix = &matrices[k];
        if (!model_ever_takes_snapshots(recorder->model, k))
            continue;
        matrix->first = team_sum_before(simulation->team, projection->synapse_count);
        matrix->total = projection->synapse_count;
        team_add(simulation->team, &matrix->total, 1);
        matrix->indptr = journal_add(journal, ELEMENT_I64, 0, NULL, "/synapses/%s/indptr", name);
        matrix->indices = journal_add(journal, ELEMENT_I32, 0, NULL, "/synapses/%s/indices", name);
        matrix->time = journal_add(journal, ELEMENT_F64, 0, "ms", "/synapses/%s/time", name);
        if (matrix->total)
            matrix->j = journal_add(journal, ELEMENT_F32, matrix->total,
                                    weight_unit_name(projection->spec->synapse.unit), "/synapses/%s/j", name);
        EACH_SYNAPSE_TRACE (trace, &projection->spec->rule)
            if (matrix->total)
                matrix->traces[trace->column] = journal_add(journal, ELEMENT_F32, matrix->total, "1",
                                                            "/synapses/%s/%s", name, trace->name);
        if (has_own_delays(projection->spec))
            matrix->delay = journal_add(journal, ELEMENT_F32, 0, "ms", "/synapses/%s/delay", name);
    }
    return matrices;
}

static void announce(Recorder *recorder, SnapshotStreams *matrices, int64_t step) {
    double time = model_time(recorder->model, step);
    for (int k = 0; k < recorder->model->projection_count; k++) {
        SnapshotStreams *matrix = &matrices[k];
        if (!wanted_at(recorder->model, k, step))
            continue;
        matrix->wiring_due = matrix->time->length == 0;
        matrix->weights_due = recorder->must_flush = true;
        stream_append(matrix->time, &time, 1);
        if (matrix->j)
            stream_announce(matrix->j, matrix->total);
        for (int t = 0; t < MAX_SYNAPSE_TRACES && matrix->traces[t]; t++)
            stream_announce(matrix->traces[t], matrix->total);
        if (matrix->wiring_due) {
            stream_announce(matrix->indptr,
                            (uint64_t)recorder->simulation->network.projections[k].wiring.post_count + 1);
            stream_announce(matrix->indices, matrix->total);
        }
        if (matrix->wiring_due && matrix->delay)
            stream_announce(matrix->delay, matrix->total);
    }
}

static int64_t on_time(Recorder *recorder, void *own, int64_t step) {
    const Model *model = recorder->model;
    bool due = false;
    int64_t next = INT64_MAX;
    for (size_t i = 0; i < model->snapshot_count; i++) {
        int64_t wanted = model_steps(model, model->snapshot_times[i]);
        due |= wanted == step || (recorder->final && wanted == INT64_MAX);
        next = wanted > step ? LESSER(next, wanted) : next;
    }
    if (due)
        announce(recorder, own, step);
    return next;
}

static void write_wiring(const SnapshotStreams *matrix, const Transposer *transposer, void *batch,
                         Aggregator *aggregator) {
    uint64_t first = matrix->first + transposer->first;
    transposer_sources(transposer, batch);
    stream_write(matrix->indices, aggregator, first, transposer->count, batch);
    if (matrix->delay) {
        transposer_delays(transposer, batch);
        stream_write(matrix->delay, aggregator, first, transposer->count, batch);
    }
    int64_t *ends = batch;
    for (uint32_t column = 0; column < transposer->columns.count; column++)
        ends[column] = (int64_t)(first + transposer->starts[column + 1]);
    stream_write(matrix->indptr, aggregator,
                 (uint64_t)transposer->projection->posts.first + transposer->columns.first + 1,
                 transposer->columns.count, ends);
}

static void write_matrix(const SnapshotStreams *matrix, const Projection *projection,
                         Aggregator *aggregator) {
    VECTOR(int64_t) batch = {0};
    Transposer transposer = transposer_of(projection);
    while (error_none(aggregator->error) && transposer_next(&transposer)) {
        RESERVE(batch, transposer.count / 2 + transposer.columns.count + 1);
        if (matrix->wiring_due)
            write_wiring(matrix, &transposer, batch.items, aggregator);
        transposer_weights(&transposer, NULL, (float *)batch.items);
        if (matrix->j)
            stream_write(matrix->j, aggregator, matrix->first + transposer.first, transposer.count,
                         batch.items);
        EACH_SYNAPSE_TRACE (trace, &projection->spec->rule) {
            transposer_weights(&transposer, trace, (float *)batch.items);
            if (matrix->j)
                stream_write(matrix->traces[trace->column], aggregator, matrix->first + transposer.first,
                             transposer.count, batch.items);
        }
    }
    transposer_free(&transposer);
    free(batch.items);
}

static void write_direct(Recorder *recorder, void *own, Aggregator *aggregator) {
    for (int k = 0; k < recorder->model->projection_count; k++) {
        SnapshotStreams *matrix = (SnapshotStreams *)own + k;
        if (!matrix->weights_due)
            continue;
        if (matrix->wiring_due && team_leads(recorder->simulation->team))
            stream_write(matrix->indptr, aggregator, 0, 1, &(int64_t){0});
        write_matrix(matrix, &recorder->simulation->network.projections[k], aggregator);
        matrix->weights_due = false;
    }
}

static void describe(Recorder *recorder, void *own, File *file) {
    Pool pool = {0};
    for (int k = 0; k < recorder->model->projection_count; k++) {
        const SnapshotStreams *matrix = (const SnapshotStreams *)own + k;
        const Wiring *wiring = &recorder->simulation->network.projections[k].wiring;
        if (!matrix->time)
            continue;
        const char *group = pool_format(&pool, "/synapses/%s", wiring->spec->name);
        H5_SET_INTEGER(file, group, "rows", wiring->post_count);
        H5_SET_INTEGER(file, group, "columns", wiring->pre_count);
        if (!matrix->j)
            h5_declare_empty_rows(file,
                                  &(Layout){pool_format(&pool, "%s/j", group),
                                            weight_unit_name(wiring->spec->synapse.unit), ELEMENT_F32},
                                  matrix->time->length);
    }
    pool_free(&pool);
}

const Recording recording_snapshots = {
    .create = create, .on_time = on_time, .write_direct = write_direct, .describe = describe};
