/* Goes down through the tables of fields, from the top of a model. */
#include "model/file/schema.h"

#include "base/json.h"
#include "model/file/key_tables.h"
#include "model/rules/rule_kind.h"

#include <string.h>

typedef enum { PLAIN, BY_NAME, ONE_OR_LIST, PLASTICITY, CHOICE } Nesting;

typedef struct {
    const Field *parent; /* NULL for any */
    const char *key;
    const Field *fields;
    Nesting nesting;
    const char *choices; /* in JSON */
} Part;

static const Field moment_fields[] = {OTHER("mean", REQUIRED), OTHER("sd", REQUIRED), OTHER("low", 0),
                                      OTHER("high", 0), END_OF_FIELDS};
static const Field distribution_fields[] = {OTHER("uniform", 0), OTHER("normal", 0), OTHER("lognormal", 0),
                                            OTHER("low", 0),     OTHER("high", 0),   END_OF_FIELDS};

static const Part parts[] = {
    {NULL, "neuron", neuron_fields},
    {NULL, "threshold", threshold_fields},
    {NULL, "adaptation", adaptation_fields},
    {model_fields, "populations", population_fields, BY_NAME},
    {model_fields, "inputs", input_fields, BY_NAME},
    {model_fields, "subsets", subset_fields, BY_NAME},
    {model_fields, "currents", current_fields, BY_NAME},
    {model_fields, "drives", drive_fields, BY_NAME},
    {model_fields, "projections", projection_fields, BY_NAME},
    {NULL, "record", record_fields},
    {NULL, "analysis", analysis_fields},
    {NULL, "checkpoint", checkpoint_fields},
    {NULL, "limits", limit_fields},
    {record_fields, "synapses", snapshot_fields},
    {record_fields, "traces", trace_fields},
    {NULL, "traces", rule_trace_fields, BY_NAME},
    {NULL, "in_turn", turn_fields},
    {NULL, "rate", course_fields},
    {current_fields, "amplitude", course_fields},
    {NULL, "sine", sine_fields},
    {NULL, "file", file_fields},
    {input_fields, "spikes", file_fields},
    {NULL, "synapse", shape_fields, ONE_OR_LIST},
    {NULL, "plasticity", NULL, PLASTICITY},
    {NULL, "normalise", normalise_fields},
    {NULL, "v_init", distribution_fields},
    {NULL, "j", distribution_fields},
    {projection_fields, "weight", distribution_fields},
    {NULL, "delay", distribution_fields},
    {NULL, "normal", moment_fields},
    {NULL, "lognormal", moment_fields},
    {neuron_fields, "model", NULL, CHOICE, "[\"eif\", \"lif\"]"},
    {shape_fields, "shape", NULL, CHOICE, "[\"exponential\", \"alpha\", \"double_exponential\", \"delta\"]"},
    {normalise_fields, "kind", NULL, CHOICE, "[\"subtractive\", \"multiplicative\"]"},
    {rule_trace_fields, "of", NULL, CHOICE, "[\"pre\", \"post\"]"}};

static const Part *part_of(const Field *parent, const char *key) {
    for (const Part *part = parts; part < parts + LENGTH(parts); part++)
        if ((!part->parent || part->parent == parent) && strcmp(part->key, key) == 0)
            return part;
    return NULL;
}

static void add_properties(Text *json, const Field *fields, Pool *pool);

static void add_rule(Text *json, const RuleKind *kind, Pool *pool) {
    json_open(json, NULL, '{');
    text_add(json, "\"if\": {\"properties\": {\"rule\": {\"const\": \"%s\"}}, \"required\": [\"rule\"]}",
             kind->name);
    json_open(json, "then", '{');
    add_properties(json, kind->fields, pool);
    text_add(json, "}}");
}

/* Which keys there are depends on the rule. */
static void add_rules(Text *json, Pool *pool) {
    text_add(json, ", \"properties\": {\"rule\": {\"examples\": [\"%s\"", formula_rule.name);
    for (const RuleKind *kind = named_rules; kind->name; kind++)
        if (kind == named_rules || strcmp(kind->name, kind[-1].name) != 0)
            json_string(json, NULL, kind->name);
    text_add(json, "]}}");
    json_open(json, "allOf", '[');
    add_rule(json, &formula_rule, pool);
    for (const RuleKind *kind = named_rules; kind->name; kind++)
        add_rule(json, kind, pool);
    json_close(json, ']');
}

static void add_part(Text *json, const Part *part, Pool *pool) {
    if (part->nesting == CHOICE)
        json_raw(json, "examples", part->choices);
    if (part->nesting == PLASTICITY)
        add_rules(json, pool);
    if (part->fields && part->nesting != BY_NAME)
        add_properties(json, part->fields, pool);
    if (part->nesting == BY_NAME || part->nesting == ONE_OR_LIST) {
        json_open(json, part->nesting == BY_NAME ? "additionalProperties" : "items", '{');
        add_properties(json, part->fields, pool);
        json_close(json, '}');
    }
}

static void add_properties(Text *json, const Field *fields, Pool *pool) {
    json_open(json, "properties", '{');
    for (const Field *field = fields; field->key; field++) {
        const char *what = field->kind == FIELD_QUANTITY  ? quantity_expected(field->dimension)
                           : field->kind == FIELD_INTEGER ? "a whole number"
                           : field->kind == FIELD_FLAG    ? "true or false"
                                                          : NULL;
        const Part *part = part_of(fields, field->key);
        json_open(json, field->key, '{');
        json_string(json, "description",
                    pool_format(pool, "%s%s%s", field->flags & REQUIRED ? "Required" : "Optional",
                                what ? ": " : "", what ? what : ""));
        if (field->fallback)
            json_string(json, "default", field->fallback);
        if (part)
            add_part(json, part, pool);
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
