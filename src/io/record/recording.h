/* The interface of a kind of recording. A new kind is one file with a Recording, and a row in recorder.c. */
#pragma once

#include "base/period.h"
#include "io/store/journal.h"
#include "sim/simulation.h"

typedef struct Recorder Recorder;

/* One kind of recording. Hooks may be NULL. All but `describe` are called on every rank, and may be
 * collective. */
typedef struct {
    /* Adds its streams, and returns its own data. */
    void *(*create)(Recorder *recorder, Error *error);
    /* For each step, once its spikes are known. */
    void (*on_spikes)(Recorder *recorder, void *own, int64_t step);
    /* Before a step, and at the end. Returns the next step count at which it wants to be called. */
    int64_t (*on_time)(Recorder *recorder, void *own, int64_t step);
    /* Appends whatever it has held back. */
    void (*drain)(Recorder *recorder, void *own);
    /* Writes what it has announced. */
    void (*write_direct)(Recorder *recorder, void *own, Aggregator *aggregator);
    /* Adds attributes and small fixed datasets to a result, on rank 0. */
    void (*describe)(Recorder *recorder, void *own, File *file);
    void (*list_state)(Recorder *recorder, void *own, State *state);
} Recording;

struct Recorder {
    const Simulation *simulation;
    const Model *model;
    Journal journal;
    Warnings *warnings; /* of what cannot be recorded as asked */
    Pool pool;
    void **own; /* each recording's data */
    int64_t next_time;
    bool must_flush;       /* something announced is only valid before the next step */
    const Measured *final; /* set for the last call of on_time */
};
