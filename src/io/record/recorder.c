/* The table of recordings, and the calls to each around a step. */
#include "io/record/recorder.h"

#include <string.h>

extern const Recording recording_spikes, recording_series, recording_snapshots, recording_traces,
    recording_subsets, recording_cell_values, recording_patterns, recording_changes;

static const Recording *const recordings[] = {&recording_spikes,   &recording_series,  &recording_snapshots,
                                              &recording_traces,   &recording_subsets, &recording_cell_values,
                                              &recording_patterns, &recording_changes};
enum { RECORDINGS = LENGTH(recordings) };

static void write_direct(void *context, Aggregator *aggregator) {
    Recorder *recorder = context;
    for (int r = 0; r < RECORDINGS; r++)
        if (recordings[r]->write_direct)
            recordings[r]->write_direct(recorder, recorder->own[r], aggregator);
}

bool recorder_create(Recorder *recorder, const Simulation *simulation, const Workspace *workspace,
                     Warnings *warnings, Error *error) {
    *recorder =
        (Recorder){.simulation = simulation, .model = simulation->network.model, .warnings = warnings};
    recorder->own = NEW(&recorder->pool, void *, RECORDINGS);
    journal_create(&recorder->journal, simulation->team, workspace);
    recorder->journal.write_direct = write_direct;
    recorder->journal.context = recorder;
    for (int r = 0; r < RECORDINGS; r++)
        recorder->own[r] = recordings[r]->create ? recordings[r]->create(recorder, error) : NULL;
    journal_seal(&recorder->journal);
    return team_agree(simulation->team, error);
}

void recorder_free(Recorder *recorder) {
    journal_free(&recorder->journal);
    pool_free(&recorder->pool);
}

bool recorder_renew(Recorder *recorder, Error *error) {
    if (!recorder_flush(recorder, error) || !journal_sync(&recorder->journal, error))
        return false;
    State before = {0}, after = {0};
    recorder_list_state(recorder, &before, 0);
    for (StateArray *array = before.arrays.items; array < before.arrays.items + before.arrays.count; array++)
        array->values = pool_copy(&before.pool, array->values, array->count, element_size(array->element));
    const Recorder old = *recorder;
    recorder_free(recorder);
    recorder_create(recorder, old.simulation, old.journal.workspace, old.warnings, error);
    recorder_list_state(recorder, &after, 0);
    for (const StateArray *array = after.arrays.items; array < after.arrays.items + after.arrays.count;
         array++)
        for (size_t i = 0; i < before.arrays.count; i++)
            if (strcmp(array->path, before.arrays.items[i].path) == 0)
                memcpy(array->values, before.arrays.items[i].values,
                       array->count * element_size(array->element));
    journal_forget_pending(&recorder->journal);
    state_free(&before);
    state_free(&after);
    return error_none(error);
}

static void record_time(Recorder *recorder) {
    recorder->next_time = INT64_MAX;
    for (int r = 0; r < RECORDINGS; r++) {
        if (!recordings[r]->on_time)
            continue;
        int64_t next = recordings[r]->on_time(recorder, recorder->own[r], recorder->simulation->network.step);
        recorder->next_time = LESSER(recorder->next_time, next);
    }
}

static void drain(Recorder *recorder) {
    for (int r = 0; r < RECORDINGS; r++)
        if (recordings[r]->drain)
            recordings[r]->drain(recorder, recorder->own[r]);
}

bool recorder_flush(Recorder *recorder, Error *error) {
    drain(recorder);
    recorder->must_flush = false;
    return journal_flush(&recorder->journal, error);
}

bool recorder_before_step(Recorder *recorder, Error *error) {
    if (recorder->simulation->network.step >= recorder->next_time)
        record_time(recorder);
    return !(recorder->must_flush || journal_is_full(&recorder->journal)) || recorder_flush(recorder, error);
}

void recorder_after_step(Recorder *recorder) {
    const Simulation *simulation = recorder->simulation;
    for (int64_t step = simulation_first_new_step(simulation); step <= simulation->network.step; step++)
        for (int r = 0; r < RECORDINGS; r++)
            if (recordings[r]->on_spikes)
                recordings[r]->on_spikes(recorder, recorder->own[r], step);
}

void recorder_close(Recorder *recorder, const Measured *final) {
    recorder->final = final;
    drain(recorder);
    record_time(recorder);
}

void recorder_describe(Recorder *recorder, File *file) {
    for (int r = 0; r < RECORDINGS; r++)
        if (recordings[r]->describe)
            recordings[r]->describe(recorder, recorder->own[r], file);
}

void recorder_list_state(Recorder *recorder, State *state, int64_t as_base) {
    drain(recorder);
    journal_list_state(&recorder->journal, state, as_base);
    for (int r = 0; r < RECORDINGS; r++)
        if (recordings[r]->list_state)
            recordings[r]->list_state(recorder, recorder->own[r], state);
}
