/* {file: , column: }: a value for each cell from a table. A stored model lists the values, and so does not
 * need the file. */
#pragma once

#include "model/equations/expression_keys.h"

/* Of a number with its unit. BARE if it is none. */
Dimensions value_unit_dimensions(Pool *pool, const char *text);
/* From the header or the first row. BARE if they have no unit, and on failure. */
Dimensions value_file_dimensions(Reader *reader, const Node *node);
/* NULL on failure. */
double *value_file_read(Reader *reader, const Group *group, const Node *node, Dimension dimension);
