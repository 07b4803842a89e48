/* on_pre, on_post, drift and every: from their texts to statements, and to polynomials where they are such.
 */
#pragma once

#include "model/rules/rule_scope.h"

/* `part` is ON_PRE and so on. */
bool rule_part_parse(RuleScope *scope, int part, const char *text, Mistake *mistake);
/* Call this once all parts are parsed. It fills in the formulas, and whether the rule is general. */
void rule_parts_classify(Pool *pool, Rule *rule);
/* What each of the unknowns before FIRST_INPUT is in a term. */
void rule_list_monomials(const Rule *rule, Monomial *unknowns);
