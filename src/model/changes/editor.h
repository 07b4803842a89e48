/* Turns the changes that users write into those that poise stores.
 *
 * A user's change acts on the user's own model, in which one key may stand for many: a parameter, or the
 * common neuron. So the editor sets the keys there, reads that model, writes it out in full, and keeps what
 * differs. */
#pragma once

#include "model/model.h"
#include "reader/tree.h"

/* The user's model after some changes, and that as poise writes it. */
typedef struct {
    Pool pool;
    Node *source;
    const char *text, *warnings;
    const Node *differences; /* from the draft before */
} Draft;

typedef struct {
    Model *model;
    FileSummariser summariser;
    bool (*check)(const Model *stage, Error *error);
    Draft present, tried;
    Pool pool;
    Node *written; /* the tree of the present draft's text */
} Editor;

/* `root` is what the model was read from. */
bool editor_open(Editor *editor, const Node *root, Error *error);
void editor_close(Editor *editor);

/* Goes on from the change that was tried last. */
void editor_accept(Editor *editor);

/* An entry of `changes`. */
typedef struct {
    int64_t step;
    const Node *entry;
    size_t place;
} Planned;

/* The entries in the order of their times. The caller frees them. */
Planned *changes_in_order(Model *model, const Node *list, size_t *count, Error *error);
/* Tries a change and adds it to the model, but does not accept it yet. */
bool editor_add(Editor *editor, const Planned *change, Error *error);
/* Adds and accepts the changes that a stored model has up to `step`, as its user gave them. */
bool editor_repeat(Editor *editor, const char *stored_model, int64_t step, Error *error);
