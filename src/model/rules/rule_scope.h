/* The names that a rule's formulas may use, and the reading of those formulas. */
#pragma once

#include "model/equations/expression_keys.h"

typedef struct {
    Reader *reader;
    ProjectionSpec *projection;
    Names names; /* w comes first, and then the traces */
} RuleScope;

/* The rule has its traces already. The caller then adds up to `constants` names of its own. */
void rule_scope_open(RuleScope *scope, Reader *reader, ProjectionSpec *projection, Pool *pool,
                     size_t constants);
/* Adds post.NAME and the other built-in names, which the caller's win over. */
void rule_scope_add_built_ins(RuleScope *scope);
/* The unknown of an input, which is added unless the rule has it. NULL if that is past the limit. */
const Expr *rule_scope_input(RuleScope *scope, RuleInput input);
