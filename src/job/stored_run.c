/* Reads an output's result and lists its checkpoints, changing nothing. */
#include "job/stored_run.h"

#include "base/path.h"
#include "io/store/checkpoint.h"
#include "model/file/schema.h"

Entries stored_checkpoints(const Workspace *workspace) {
    Entries entries = workspace_list(workspace);
    size_t kept = 0;
    for (size_t i = 0; i < entries.count; i++) {
        Entry entry = entries.items[i];
        /* A final checkpoint is no use without the result that holds its output. */
        if (entry.kind == ENTRY_CHECKPOINT ||
            (entry.kind == ENTRY_FINAL && workspace_has(workspace, (Entry){ENTRY_BASE, entry.number})))
            entries.items[kept++] = entry;
    }
    entries.count = kept;
    return entries;
}

void stored_run_read(StoredRun *stored, Workspace *workspace) {
    *stored = (StoredRun){.model_path = workspace->result};
    stored->has_model = stored->has_result =
        path_exists(workspace->result) &&
        result_read(workspace->result, &stored->model, &stored->summary, &stored->unreadable);
    Entries checkpoints = stored->has_model ? (Entries){0} : stored_checkpoints(workspace);
    for (size_t i = 0; i < checkpoints.count && !stored->has_model; i++) {
        CheckpointHeader header;
        Error damage = {0};
        model_free(&stored->model);
        stored->model_path = workspace_path(workspace, &workspace->pool, checkpoints.items[i]);
        stored->has_model = checkpoint_read_header(stored->model_path, &workspace->pool, &header, &damage) &&
                            model_read_text(&stored->model, header.model_text, stored->model_path, &damage);
    }
    free(checkpoints.items);
}

void stored_run_free(StoredRun *stored) {
    model_free(&stored->model);
}
