/* The `short_term` of a projection: the numbers of Tsodyks and Markram's model, or traces of one's own. */
#include "model/equations/value_keys.h"
#include "model/file/entries.h"
#include "model/file/sections.h"

static const Field trace_fields[] = {OTHER("tau", REQUIRED), OTHER("rest", 0), OTHER("jump", REQUIRED),
                                     END_OF_FIELDS};
const Field short_term_fields[] = {OTHER("u", 0),       OTHER("tau_rec", 0),
                                   OTHER("tau_fac", 0), MAP("traces", trace_fields, BY_NAME),
                                   OTHER("scale", 0),   END_OF_FIELDS};

static const Field time_constant = {.dimension = UNIT_TIME, .flags = NOT_NEGATIVE},
                   share = {.flags = NOT_NEGATIVE, .most = 1};

/* An absent one is 0. NULL on failure. */
static const Expr *read_number(Reader *reader, const ProjectionSpec *projection, const Node *node,
                               const char *name, const Field *field) {
    Group *source = &reader->model->groups[projection->from];
    return node ? value_read(reader, source, source->names, node,
                             (ValueKey){"projections",
                                        pool_format(reader->pool, "%s.%s", projection->name, name), field})
                : expr_number(reader->pool, 0);
}

/* Tsodyks and Markram (1997), in the form of NEST's tsodyks2_synapse. A time constant of 0 leaves its trace
 * at rest. */
static bool read_numbers(Reader *reader, const Node *node, const ProjectionSpec *projection,
                         ShortTermSpec *spec) {
    Pool *pool = reader->pool;
    if (field_node(node, "scale"))
        return FAIL_AT(reader->error, field_node(node, "scale"), "this goes with `traces`; leave it out");
    const Expr *least = read_number(reader, projection, field_node(node, "u"), "u", &share),
               *one = expr_number(pool, 1),
               *tau_fac =
                   read_number(reader, projection, field_node(node, "tau_fac"), "tau_fac", &time_constant),
               *tau_rec =
                   read_number(reader, projection, field_node(node, "tau_rec"), "tau_rec", &time_constant);
    if (!least || !tau_fac || !tau_rec)
        return false;
    if (!field_node(node, "tau_fac") && !field_node(node, "tau_rec"))
        warnings_add(
            reader->warnings,
            "the short_term of '%s' only scales its weights by u, as it has neither tau_rec nor tau_fac",
            projection->name);
    const Expr *u = expr_unknown(pool, FIRST_VARIABLE, WITH_STATE, BARE),
               *x = expr_unknown(pool, FIRST_VARIABLE + 1, WITH_STATE, BARE),
               *used = expr_binary(pool, u, OP_MULTIPLY, x);
    *spec = (ShortTermSpec){
        2,
        {{tau_fac, least, expr_binary(pool, least, OP_MULTIPLY, expr_binary(pool, one, OP_SUBTRACT, u))},
         {tau_rec, one, expr_make(pool, OP_NEGATE, used, NULL, NULL)}},
        used};
    return true;
}

static bool name_traces(Reader *reader, const Node *traces, Names *names) {
    if (!field_expect(reader, traces, NODE_MAP,
                      "a mapping from names to traces, such as {x: {tau: 200 ms, rest: 1, jump: -0.2 * x}}"))
        return false;
    if (traces->count > MAX_SHORT_TERM_TRACES)
        return FAIL_AT(reader->error, traces, "%zu entries are past the limit of %d", traces->count,
                       MAX_SHORT_TERM_TRACES);
    EACH_CHILD (trace, traces) {
        if (tree_is_null(trace))
            continue;
        if (!expression_check_name(reader, trace, trace->key) ||
            !fields_read(reader, trace, trace_fields, NULL))
            return false;
        const Expr *unknown =
            expr_unknown(reader->pool, FIRST_VARIABLE + (int)names->count, WITH_STATE, BARE);
        names_add(names, trace->key, unknown)->source = trace;
    }
    return true;
}

static bool read_traces(Reader *reader, const Node *node, const ProjectionSpec *projection,
                        ShortTermSpec *spec) {
    Symbol symbols[MAX_SHORT_TERM_TRACES];
    Names names = {symbols, .outer = reader->model->groups[projection->from].names,
                   .advice = "add it to `traces`, to the source's `values` or to `parameters`"};
    const Node *other =
        field_node(node, "tau_rec") ? field_node(node, "tau_rec") : field_node(node, "tau_fac");
    if (other)
        return FAIL_AT(reader->error, other, "this goes with `u`, and not with `traces`; leave it out");
    if (!name_traces(reader, field_node(node, "traces"), &names) ||
        (!field_node(node, "scale") && !field_fail_for_missing(reader, node, "scale")))
        return false;
    for (const Symbol *trace = symbols; trace < symbols + names.count && error_none(reader->error); trace++)
        spec->traces[spec->trace_count++] = (struct ShortTermTrace){
            read_number(reader, projection, field_node(trace->source, "tau"),
                        pool_format(reader->pool, "%s.tau", trace->name), &time_constant),
            read_number(reader, projection, field_node(trace->source, "rest"),
                        pool_format(reader->pool, "%s.rest", trace->name), NULL),
            expression_read(reader, field_node(trace->source, "jump"), &names)};
    spec->scale = expression_read(reader, field_node(node, "scale"), &names);
    return error_none(reader->error);
}

bool short_term_read(Reader *reader, const Node *node, ProjectionSpec *projection) {
    if (!node)
        return true;
    ShortTermSpec *spec = NEW(reader->pool, ShortTermSpec, 1);
    const int choice = fields_read(reader, node, short_term_fields, NULL)
                           ? entry_choose_key(reader, node, (const char *[]){"u", "traces"}, 2)
                           : -1;
    if (choice < 0 || !(choice ? read_traces : read_numbers)(reader, node, projection, spec))
        return false;
    spec->kept = value_keep(reader, &reader->model->groups[projection->from], node);
    projection->short_term = spec;
    return true;
}
