/* The named values that each cell of a group has. */
#pragma once

#include "model/equations/value_keys.h"

/* A group's `values` and `positions`. It also makes the group's names. */
bool values_read(Reader *reader, const Node *entry, Group *group);
void values_write(Text *text, const Model *model, const Group *group);
