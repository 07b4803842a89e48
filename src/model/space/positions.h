/* A group's `positions`, which give it the values x and y. */
#pragma once

#include "model/equations/expression_keys.h"

extern const Field position_fields[];

/* Call it once the group's own values have their names, and before they are defined. */
bool positions_read(Reader *reader, const Node *entry, Group *group);
/* Call it once they are defined. */
bool positions_find(Reader *reader, const Node *entry, Group *group);
void positions_write(Text *text, const Group *group);
/* NULL if the distance between cells of the two groups is defined, and otherwise why it is not. Has their
 * positions checked. */
const char *positions_why_no_distance(Reader *reader, const Node *node, Group *const *groups);
