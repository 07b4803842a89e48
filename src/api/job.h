/* One run, from its model to its result. */
#pragma once

#include "api/source.h"
#include "io/result.h"
#include "theory/theory.h"

typedef struct {
    const Team *team;
    const Loaded *loaded;
    const Model *model;
    const Settings *settings;
    Error *error;
    Workspace workspace;
    Theory theory; /* on rank 0 */
    Simulation simulation;
    Recorder recorder;
    Timings timings;
    double stop_seconds; /* that a checkpoint takes */
    int64_t kept_step;   /* of the last good checkpoint, or -1 */
} Job;

/* Collective. */
bool job_run(const Team *team, const Loaded *loaded, const char *result_path, const Settings *settings,
             FILE *out, Error *error);

/* start.c: what to do about earlier output. Both are collective. */
typedef enum { START_AFRESH, START_FROM_CHECKPOINT, START_NOTHING } Start;
/* Takes the lock, and changes nothing that a run has stored. */
Start job_choose_start(Job *job);
/* Once the network is built: clears earlier output, or loads the newest whole checkpoint. */
bool job_start(Job *job, Start start);

/* store.c: all are collective. The first three leave a result that says how far the run is. */
bool job_checkpoint(Job *job);
/* `runaway` is why the run ended early, or holds no error. */
bool job_finish(Job *job, Error *runaway, FILE *out);
/* Only the unfinished result. */
bool job_publish(Job *job);
void job_list_state(Job *job, State *state, int64_t as_base);
