/* A `rate` or an `amplitude` that is a list of patterns. */
#pragma once

#include "model/file/sections.h"

#define PATTERN_FIELDS                                                                                       \
    MAP("patterns", file_fields, 0), OTHER("unit", 0), DISTRIBUTION("each", 0), DISTRIBUTION("gap", 0),      \
        OTHER("between", 0), OTHER("order", 0)

/* NULL on failure. */
Course *patterns_read(Reader *reader, const Node *node, const Stimulus *stimulus);
void patterns_write(Text *text, const Model *model, const Course *course);
