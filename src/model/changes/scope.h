/* What a change may set, and which parts of the network that reaches. */
#pragma once

#include "model/model.h"
#include "reader/tree.h"

/* The parts that must be made again. */
typedef struct {
    bool *groups, *drives, *rules;
    bool *altered_rules; /* in more than whether they act */
    bool currents;
    bool is_beyond_switches; /* it is more than the strength of a stimulus, and whether stimuli and rules are
                                on */
} ChangeScope;

ChangeScope scope_create(Pool *pool, const Model *model);
/* To all parts. */
void scope_widen(ChangeScope *scope, const Model *model);
void scope_clear(ChangeScope *scope, const Model *model);

/* Where a key path leads in a model as poise writes it. */
typedef struct {
    int depth;
    const char *keys[MAX_DEPTH];
    Node *parent, *node; /* the second is NULL if the last key is not there yet */
} Place;

/* False if the mapping that would hold the last key is not there. */
bool place_find(Node *root, const char *path, Place *place);

/* Sets the entry's value at the path that is its key, or removes what is there for a null. The entry must
 * last. */
void place_set(Pool *pool, Node *root, const Node *entry);
/* Whether the key only says where a run starts. */
bool place_is_initial(const Place *place);

/* Adds what `set` reaches. `root` is the model as it is before, and as poise writes it. Fails if the change
 * reaches what cannot change. */
bool scope_add(ChangeScope *scope, const Model *model, Node *root, const Node *set, Error *error);
