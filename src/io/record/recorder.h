/* What a run records, other than its statistics. Recording reads the simulation and never changes it. */
#pragma once

#include "io/record/recording.h"

/* All collective but recorder_describe. A recorder must not be moved once created. */
bool recorder_create(Recorder *recorder, const Simulation *simulation, const Workspace *workspace,
                     Warnings *warnings, Error *error);
void recorder_free(Recorder *recorder);
/* After the model has got another recording period. It stores what it holds, and goes on with new streams. */
bool recorder_renew(Recorder *recorder, Error *error);
bool recorder_before_step(Recorder *recorder, Error *error);
void recorder_after_step(Recorder *recorder);
bool recorder_flush(Recorder *recorder, Error *error);
/* Adds the last rows. They stay in the journal's memory, for the result. */
void recorder_close(Recorder *recorder, const Measured *final);
void recorder_describe(Recorder *recorder, File *file);
/* `as_base` is as for journal_list_state. */
void recorder_list_state(Recorder *recorder, State *state, int64_t as_base);
