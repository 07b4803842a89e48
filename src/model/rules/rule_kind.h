/* What the `rule` of a projection's `plasticity` chooses: the keys, and how they give traces and formulas. */
#pragma once

#include "model/file/entries.h"

typedef struct RuleKind {
    const char *name, *variant; /* `variant` is the value of `kind`, where several share a name */
    const Field *fields;        /* of a Rule */
    /* Sets the rule's traces and formulas, once the fields are read. */
    bool (*define)(Reader *reader, const Node *node, ProjectionSpec *projection);
    /* Writes the keys that are no plain fields. May be NULL. */
    void (*write)(Text *text, const Model *model, const Rule *rule);
    const char *formulas[FORMULAS];
    struct NamedTrace {
        const char *name;
        TraceOwner of;
        const char *tau, *initial; /* formulas of the keys; `initial` may be NULL */
    } traces[4];
    bool has_weight_limits; /* as the keys Wmin and Wmax */
} RuleKind;

static const Choices normalisations = {"kind", {"subtractive", "multiplicative"}};
static const Field normalise_fields[] = {
    QUANTITY(struct Normalisation, every, UNIT_TIME, REQUIRED | POSITIVE | ON_GRID),
    {"kind", FIELD_FLAG, offsetof(struct Normalisation, multiplies), .choices = &normalisations},
    END_OF_FIELDS};

/* The keys that every rule has. */
#define RULE_FIELDS                                                                                          \
    OTHER("rule", REQUIRED), OTHER("bounds", 0), OTHER("start", 0), OTHER("stop", 0), OTHER("active", 0),    \
        PART(Rule, normalise, normalise_fields)

/* The named rules, up to one without a name. */
extern const RuleKind named_rules[];
extern const RuleKind formula_rule;
