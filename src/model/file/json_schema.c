/* Goes down through the tables of fields, from the top of a model. */
#include "model/file/schema.h"

#include "base/json.h"
#include "model/equations/written_cell.h"
#include "model/file/sections.h"
#include "model/rules/rule_kind.h"

#include <string.h>

static void add_properties(Text *json, const Field *fields, Pool *pool);

/* The keys that a mapping has if `key` is `word`. A population's neuron may inherit its model. */
static void add_kind(Text *json, const char *key, const char *word, const Field *fields, Pool *pool) {
    json_open(json, NULL, '{');
    text_add(json, "\"if\": {\"properties\": {\"%s\": {\"const\": \"%s\"}}%s}", key, word,
             strcmp(key, "model") == 0 ? "" : pool_format(pool, ", \"required\": [\"%s\"]", key));
    json_open(json, "then", '{');
    add_properties(json, fields, pool);
    text_add(json, "}}");
}

static void add_written_cells(Text *json, Pool *pool) {
    json_open(json, "allOf", '[');
    add_kind(json, "model", "equations", equations_fields, pool);
    add_kind(json, "model", "izhikevich", izhikevich_fields, pool);
    json_close(json, ']');
}

/* Which keys there are depends on the rule. */
static void add_rules(Text *json, Pool *pool) {
    text_add(json, ", \"properties\": {\"rule\": {\"examples\": [\"%s\"", formula_rule.name);
    for (const RuleKind *kind = named_rules; kind->name; kind++)
        if (kind == named_rules || strcmp(kind->name, kind[-1].name) != 0)
            json_string(json, NULL, kind->name);
    text_add(json, "]}}");
    json_open(json, "allOf", '[');
    add_kind(json, "rule", formula_rule.name, formula_rule.fields, pool);
    for (const RuleKind *kind = named_rules; kind->name; kind++)
        add_kind(json, "rule", kind->name, kind->fields, pool);
    json_close(json, ']');
}

static void add_choices(Text *json, const Choices *choices) {
    json_open(json, "examples", '[');
    for (const char *const *word = choices->words; *word; word++)
        json_string(json, NULL, *word);
    json_close(json, ']');
}

static void add_inner_keys(Text *json, const Field *field, Pool *pool) {
    if (!(field->flags & BY_NAME))
        add_properties(json, field->inner, pool);
    if (field->flags & (BY_NAME | OR_LIST)) {
        json_open(json, field->flags & BY_NAME ? "additionalProperties" : "items", '{');
        add_properties(json, field->inner, pool);
        json_close(json, '}');
    }
}

/* NULL where the field's kind does not say. */
static const char *expected_value(const Field *field) {
    if (field->kind == FIELD_QUANTITY)
        return field->flags & ANY_UNIT ? NULL : quantity_expected(field->dimension);
    if (field->kind == FIELD_FLAG && !field->choices)
        return "true or false";
    return field->kind == FIELD_INTEGER ? "a whole number" : NULL;
}

static void add_properties(Text *json, const Field *fields, Pool *pool) {
    json_open(json, "properties", '{');
    for (const Field *field = fields; field->key; field++) {
        const char *what = expected_value(field);
        json_open(json, field->key, '{');
        json_string(json, "description",
                    pool_format(pool, "%s%s%s", field->flags & REQUIRED ? "Required" : "Optional",
                                what ? ": " : "", what ? what : ""));
        if (field->fallback)
            json_string(json, "default", field->fallback);
        if (field->choices)
            add_choices(json, field->choices);
        if (field->inner)
            add_inner_keys(json, field, pool);
        if (field->flags & BY_RULE)
            add_rules(json, pool);
        if (field->flags & BY_MODEL)
            add_written_cells(json, pool);
        json_close(json, '}');
    }
    json_close(json, '}');
}

char *model_json_schema(Pool *pool) {
    Text json = {0};
    json_open(&json, NULL, '{');
    json_string(&json, "$schema", "http://json-schema.org/draft-07/schema#");
    json_string(&json, "title", "A poise model");
    add_properties(&json, model_fields, pool);
    text_add(&json, "}\n");
    return text_finish(&json, pool);
}
