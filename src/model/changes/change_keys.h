/* One entry of `changes`, in the form that poise stores. The editor makes that from what users write. */
#pragma once

#include "model/model.h"
#include "reader/fields.h"

/* How far a model's changes reach. */
typedef struct {
    size_t changes;
    int periods;
    RecordSettings record;
    size_t snapshot_count;
    double *snapshot_times;
} ChangeMark;

ChangeMark changes_mark(const Model *model);
void changes_undo(Model *model, const ChangeMark *mark);
/* A `changes` section with those that were added since, which is empty if there are none. */
const char *changes_since(Pool *pool, const Model *model, const ChangeMark *mark);

/* Adds it to the model, after those that it has. */
bool change_add(Reader *reader, const Node *entry);
/* Reads an entry's `at`, which may use the model's parameters. */
bool change_read_step(Reader *reader, const Node *entry, int64_t *step);
/* Leaves out where its files are, so that changes can be compared. */
const char *change_essence(Pool *pool, const Model *model, const Change *change);
