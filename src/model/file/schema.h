/* Between a model and its file. */
#pragma once

#include "base/pool.h"
#include "model/model.h"
#include "reader/tree.h"

/* The caller frees `model` whether or not this succeeds. It keeps no pointer into the tree. */
bool model_read(Model *model, const Node *root, const FileSummariser *summariser, Error *error);
bool model_read_text(Model *model, const char *text, const char *source, Error *error);

/* YAML, with every default spelled out, that reads back as the same model. */
char *model_write(Pool *pool, const Model *model);
/* Without its changes, and with its last recording period. */
char *model_write_unchanging(Pool *pool, const Model *model);
/* Like model_write, but fails if the text is past the reader's limits: a result must be able to hand its
 * model back.
 */
char *model_write_checked(Pool *pool, const Model *model, Error *error);

/* A JSON Schema of model files, with which editors complete keys. */

/* The schema describes and never refuses, since poise takes many more spellings than a schema can list. */
char *model_json_schema(Pool *pool);
