/* What earlier jobs have left at an output. */
#pragma once

#include "io/store/result.h"

typedef struct {
    Error unreadable; /* why a result that is there could not be read */
    bool has_result;
    Summary summary;
    /* The result's model, or without a result the newest checkpoint's. `has_model` says whether there is one.
     */
    bool has_model;
    Model model;
    const char *model_path;
} StoredRun;

void stored_run_read(StoredRun *stored, Workspace *workspace);
void stored_run_free(StoredRun *stored);

static inline bool stored_run_is(const StoredRun *stored, Status outcome) {
    return stored->has_result && stored->summary.outcome == outcome;
}

/* The checkpoints that a run could go on from, newest first. The caller frees the items. */
Entries stored_checkpoints(const Workspace *workspace);
