/* Writing JSON. `key` is NULL inside arrays and for the outermost value. */
#pragma once

#include "base/text.h"

void json_open(Text *json, const char *key, char bracket);
void json_close(Text *json, char bracket);
/* JSON text as it stands. */
void json_raw(Text *json, const char *key, const char *value);
/* null unless finite. */
void json_number(Text *json, const char *key, double value);
/* null for NULL. */
void json_string(Text *json, const char *key, const char *value);
void json_bool(Text *json, const char *key, bool value);
void json_array(Text *json, const char *key, const double *values, size_t count, size_t stride, double scale);
