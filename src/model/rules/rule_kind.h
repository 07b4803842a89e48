/* What the `rule` of a projection's `plasticity` chooses: the keys, and how they give traces and formulas. */
#pragma once

#include "model/file/entries.h"

typedef struct RuleKind {
    const char *name, *variant; /* `variant` is the value of `kind`, where several share a name */
    const Field *fields;        /* of a Rule */
    /* Sets the rule's traces and formulas, once the fields are read. */
    bool (*define)(Reader *reader, const Node *node, ProjectionSpec *projection);
    /* Writes the keys that are no plain fields. May be NULL. */
    void (*write)(Text *text, const Rule *rule);
    const char *formulas[FORMULAS];
    struct NamedTrace {
        const char *name;
        bool is_post;
        const char *tau, *initial; /* formulas of the keys; `initial` may be NULL */
    } traces[4];
} RuleKind;

static const Choices normalisations = {"kind", {"subtractive", "multiplicative"}};
static const Field normalise_fields[] = {
    QUANTITY(struct Normalisation, every, UNIT_TIME, REQUIRED | POSITIVE | ON_GRID),
    {"kind", FIELD_FLAG, offsetof(struct Normalisation, multiplies), .choices = &normalisations},
    END_OF_FIELDS};

/* The keys that every rule has. */
#define RULE_FIELDS                                                                                          \
    OTHER("rule", REQUIRED), OTHER("bounds", 0), OTHER("start", 0), OTHER("stop", 0),                        \
        PART(Rule, normalise, normalise_fields)

/* The named rules, up to one without a name. */
extern const RuleKind named_rules[];
extern const RuleKind formula_rule;

/* Adds w and the rule's traces to the names of its formulas, and says in `unknowns` what each stands for.
 * Both have room for RULE_UNKNOWNS more. */
enum { RULE_UNKNOWNS = 1 + MAX_TRACES };

static inline void rule_add_unknowns(Pool *pool, const Rule *rule, Names *names, Monomial *unknowns) {
    unknowns[0] = (Monomial){1, .weight = {1, {FACTOR_W}}};
    names_add(names, "w", expr_unknown(pool, 0, WITH_STATE, BARE));
    for (int k = 0; k < rule->trace_count; k++) {
        const Product trace = {1, {(uint8_t)k}};
        unknowns[1 + k] =
            rule->traces[k].is_post ? (Monomial){1, .post = trace} : (Monomial){1, .pre = trace};
        names_add(names, rule->traces[k].name, expr_unknown(pool, 1 + k, WITH_STATE, BARE));
    }
}
