/* The parts of a model file that have a source file of their own. Each reads and writes its part. */
#pragma once

#include "model/fields.h"

bool weights_read(Reader *reader, const Node *node, Weights *j);
void weights_write(Text *text, const Weights *j);

bool rule_read(Reader *reader, const Node *node, ProjectionSpec *projection);
void rule_write(Text *text, const Rule *rule);

bool record_read(Reader *reader, const Node *node);
void record_write(Text *text, const Model *model);

/* The entry `key` of `map`, or a null node that stands where the map does. */
const Node *section_of(Reader *reader, const Node *map, const char *key);
