/* The two theories as JSON and for reading. */
#pragma once

#include "theory/theory.h"

/* Adds the members of the JSON object, without its braces. */
void theory_add_json(const Theory *theory, Text *json);
void theory_add_text(const Theory *theory, Text *text);

/* Members for a point's rates, and for a matrix of covariances. */
void json_rates(Text *json, const char *key, const Model *model, const double *rates);
void json_covariances(Text *json, const char *key, const Theory *theory, const Point *point,
                      CovarianceKind kind);
