/* Expressions as the values of a model's keys. */
#pragma once

#include "expr/parser.h"
#include "model/model.h"
#include "reader/fields.h"

enum { MAX_EXPRESSION_BYTES = 1000 };

/* The file, the line, the key and the column of a byte in a node's text. */
const char *expression_place(Pool *pool, const Node *node, size_t offset);
/* Always false. */
bool expression_fail(Reader *reader, const Node *node, Mistake mistake);
bool expression_expect_text(Reader *reader, const Node *node, size_t most_bytes);
/* NULL on failure. */
const Expr *expression_read(Reader *reader, const Node *node, Names *names);
/* Fails unless an expression can use this name. */
bool expression_check_name(Reader *reader, const Node *node, const char *name);
