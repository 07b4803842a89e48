/* Names d, pre.NAME and post.NAME, and bounds what is made of them. */
#include "model/space/pair_keys.h"

#include "model/cell_values.h"
#include "model/equations/value_keys.h"
#include "model/space/pairs.h"
#include "model/space/positions.h"

#include <string.h>

typedef struct {
    Reader *reader;
    const Node *node;
    Group *groups[2];
    PairExpression *expression;
} Scope;

/* NULL if there is no room for it. */
static const Expr *input_of(const Scope *scope, bool is_post, const Expr *value) {
    PairExpression *expression = scope->expression;
    if (!value->varies)
        return value;
    int k = 0;
    while (k < expression->input_count &&
           (expression->inputs[k].is_post != is_post || expression->inputs[k].value != value))
        k++;
    if (k == MAX_PAIR_INPUTS)
        return NULL;
    if (k == expression->input_count)
        expression->inputs[expression->input_count++] =
            (struct PairInput){is_post, value, cell_expression_range(scope->groups[is_post], value)};
    return expr_unknown(scope->reader->pool, k, is_post ? WITH_CELL : WITH_TIME, value->dimensions);
}

static const Expr *magnitude(Pool *pool, const Expr *a, const Expr *b) {
    return expr_make(pool, OP_ABS, expr_binary(pool, a, OP_SUBTRACT, b), NULL, NULL);
}

/* Written so that interval arithmetic finds its true bounds. */
static const Expr *distance_on_axis(const Scope *scope, int axis) {
    Pool *pool = scope->reader->pool;
    const Expr *ends[2], *half = expr_number(pool, 0.5);
    for (int end = 0; end < 2; end++) {
        const Positions *positions = &scope->groups[end]->positions;
        if (!(ends[end] = input_of(scope, end, axis ? positions->y : positions->x)))
            return NULL;
        if (ends[end]->varies) { /* it is checked for each cell */
            Range *range = &scope->expression->inputs[ends[end]->unknown].range;
            *range = (Range){fmin(fmax(range->low, 0), 1), fmax(fmin(range->high, 1), 0)};
        }
    }
    const Expr *apart = magnitude(pool, ends[0], ends[1]);
    return scope->groups[0]->positions.wraps && scope->groups[1]->positions.wraps
               ? expr_binary(pool, half, OP_SUBTRACT, magnitude(pool, apart, half))
               : apart;
}

static const Expr *distance(const Scope *scope) {
    Pool *pool = scope->reader->pool;
    const Expr *x = distance_on_axis(scope, 0), *two = expr_number(pool, 2);
    if (!scope->groups[0]->positions.y)
        return x;
    const Expr *y = distance_on_axis(scope, 1);
    Expr *root = x && y ? expr_make(pool, OP_SQRT,
                                    expr_binary(pool, expr_binary(pool, x, OP_POWER, two), OP_ADD,
                                                expr_binary(pool, y, OP_POWER, two)),
                                    NULL, NULL)
                        : NULL;
    if (root)
        root->is_named = true;
    return root;
}

static bool define(Names *names, Symbol *symbol) {
    const Scope *scope = names->context;
    const char *why =
        symbol->source ? NULL : positions_why_no_distance(scope->reader, scope->node, scope->groups);
    if (!why)
        symbol->meaning = symbol->source
                              ? input_of(scope, strncmp(symbol->name, "post.", 5) == 0, symbol->source)
                              : distance(scope);
    if (!symbol->meaning)
        symbol->refusal =
            why ? pool_format(scope->reader->pool, "d is the distance between two cells, but %s", why)
                : "this is past the limit of 20 values of the two cells, positions included";
    return symbol->meaning;
}

static bool is_safe(const Expr *expr, const Range *inputs) {
    for (int k = 0; k < MAX_ARGUMENTS && expr->arguments[k]; k++)
        if (!is_safe(expr->arguments[k], inputs))
            return false;
    const Range range = expr_range(expr, inputs);
    return isfinite(range.low) && isfinite(range.high) &&
           !((expr->operation == OP_SQRT || expr->operation == OP_LOG) &&
             expr_range(expr->arguments[0], inputs).low < 0);
}

const PairExpression *pair_expression_read(Reader *reader, const Node *node,
                                           const ProjectionSpec *projection) {
    Model *model = reader->model;
    Pool *pool = reader->pool;
    PairExpression *expression = NEW(pool, PairExpression, 1);
    Scope scope = {
        reader, node, {&model->groups[projection->from], &model->groups[projection->to]}, expression};
    Names names = {NEW(pool, Symbol, 1 + scope.groups[0]->names->count + scope.groups[1]->names->count),
                   .outer = &model->parameters, .define = define, .context = &scope,
                   .advice = "add it to the `values` of that group, or to `parameters`"};
    names_add_built_in(&names, "d", NULL);
    for (int end = 0; end < 2; end++) {
        const Names *own = scope.groups[end]->names;
        for (const Symbol *value = own->symbols; value < own->symbols + own->count; value++)
            names_add(&names, pool_format(pool, "%s.%s", end ? "post" : "pre", value->name), NULL)->source =
                value->meaning;
    }
    if (!(expression->value = expression_read(reader, node, &names)))
        return NULL;
    Range ranges[MAX_PAIR_INPUTS];
    for (int k = 0; k < expression->input_count; k++) {
        const struct PairInput *input = &expression->inputs[k];
        ranges[k] = input->range;
        if (!value_settle_seed(reader, node, scope.groups[input->is_post], input->value))
            return NULL;
    }
    expression->text = pool_format(pool, "%s", node->text);
    expression->place = tree_place(pool, node);
    expression->range = expr_range(expression->value, ranges);
    expression->is_safe = is_safe(expression->value, ranges);
    return expression;
}

bool pair_expression_describe(Reader *reader, const Node *node, const ProjectionSpec *projection,
                              const PairExpression *expression, Dimension dimension, Distribution *values) {
    Mistake mistake = {0};
    if (!expr_expect(reader->pool, expression->value, dimensions_of(dimension), "this key", 0, &mistake))
        return expression_fail(reader, node, mistake);
    const Range range = expression->range;
    if (!expression->is_safe || fmax(-range.low, range.high) > MAX_MAGNITUDE)
        return FAIL_AT(
            reader->error, node,
            "this may not be finite for every pair of cells; keep each divisor, root and logarithm in its "
            "range, as in 1 / max(d, 0.01), and the whole under %g",
            MAX_MAGNITUDE);
    const PairSample sample = pairs_sample(reader->model, projection, expression, NULL);
    const double least_sd = (range.high - range.low) / 1000;
    *values = (Distribution){DISTRIBUTION_EXPRESSION, fmin(fmax(sample.mean, range.low), range.high),
                             fmax(sample.sd, least_sd), range.low, range.high};
    return true;
}

void pair_expression_write(Text *text, const Model *model, const PairExpression *expression) {
    Pool pool = {0};
    text_add_quoted(text, model->only_what_is_simulated ? expr_bare_text(&pool, expression->text, true)
                                                        : expression->text);
    pool_free(&pool);
}
