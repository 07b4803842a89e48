/* What the named entries of a model share: their names, references to each other, sizes and switching times.
 */
#pragma once

#include "model/model.h"
#include "reader/fields.h"

#define GROUP_FIELDS                                                                                         \
    QUANTITY(Group, fraction, UNIT_NONE, POSITIVE | IF_SET),                                                 \
        {"cells", FIELD_INTEGER, offsetof(Group, cells), .flags = POSITIVE | IF_SET, .most = MAX_CELLS},     \
        QUANTITY(Group, tau_syn, UNIT_TIME, ABOVE_DT | IF_SET), OTHER("values", 0),                          \
        MAP("positions", position_fields, 0)
#define SWITCH_FIELDS(type)                                                                                  \
    QUANTITY(type, start, UNIT_TIME, NOT_NEGATIVE | ON_GRID, "0 s"),                                         \
        QUANTITY(type, stop, UNIT_TIME, NOT_NEGATIVE | ON_GRID | OR_END, "end")

/* Reads each entry of a mapping from names to things. A null entry, as --set leaves it, is no entry. */
bool entries_read(Reader *reader, const Node *map, size_t most,
                  bool (*read)(Reader *, const Node *, const char *name));
/* The index of the one of `keys` that the entry has, or -1 with an error. */
int entry_choose_key(Reader *reader, const Node *entry, const char *const *keys, size_t count);
/* Adds a population or an input to the model. NULL on failure. */
Group *entry_read_group(Reader *reader, const Node *node, const char *name, const Field *fields);
bool entry_check_switch(Reader *reader, const Node *node, double start, double stop);

/* The index of the group or projection that `word` names, or -1 with an error. */
int entry_choose_group(Reader *reader, const Node *node, const char *word, bool inputs_allowed);
/* The index of the group or the subset that `word` names, or -1 with an error. */
int entry_choose_selection(Reader *reader, const Node *node, const char *word, bool inputs_allowed);
/* Of a population's neuron. */
int entry_choose_variable(Reader *reader, const Node *node, const char *word, int population);
int entry_choose_projection(Reader *reader, const Node *node, const char *word);
/* The index of the group that is named under `key`, which is there, or -1 with an error. */
int entry_read_reference(Reader *reader, const Node *map, const char *key, bool inputs_allowed);

/* Leaves the entry's brace open. */
void entry_write(Text *text, const char *name, const Field *fields, const void *source);
void entry_write_reference(Text *text, const char *key, const Group *group);
