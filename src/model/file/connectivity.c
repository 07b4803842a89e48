/* How a projection's cells are connected: with a probability, a fixed degree, a fixed total, one to one, or
 * as a file says. */
#include "model/equations/parameters.h"
#include "model/equations/value_keys.h"
#include "model/file/entries.h"
#include "model/file/sections.h"
#include "model/space/pair_keys.h"
#include "model/space/pairs.h"
#include "model/space/positions.h"

#include <inttypes.h>

/* In the order of Connectivity. */
static const char *const keys[] = {"p", "in_degree", "out_degree", "synapses", "file", "one_to_one"};

#define MAX_DEGREE 1e8 /* also for the mean number of synapses that leave or reach a cell */

static bool read_degree(Reader *reader, const Node *node, ProjectionSpec *projection) {
    const Model *model = reader->model;
    double pre = end_size(model, projection, 0), post = end_size(model, projection, 1);
    double owners = projection->connectivity == CONNECT_IN_DEGREE    ? post
                    : projection->connectivity == CONNECT_OUT_DEGREE ? pre
                                                                     : 1;
    double choices = (pre * post - (!skips_self(projection)                         ? 0
                                    : projection->connectivity == CONNECT_IN_DEGREE ? post
                                                                                    : pre)) /
                     owners;
    if (!field_read_integer(reader, node, 0, (uint64_t)(MAX_DEGREE * fmin(pre, post) / owners),
                            &projection->degree))
        return false;
    projection->p = (double)projection->degree * owners / (pre * post);
    if ((double)projection->degree <= choices || (projection->repeats && choices > 0))
        return true;
    if (choices == 0)
        return FAIL_AT(reader->error, node,
                       "the one cell has no other to contact; give self: true, or more cells");
    return FAIL_AT(reader->error, node,
                   "there are only %.0f %s to choose from; ask for at most that, or add repeats: true",
                   choices, projection->connectivity == CONNECT_TOTAL ? "pairs of cells" : "cells");
}

static bool read_file(Reader *reader, const Node *node, ProjectionSpec *projection) {
    const Group *pre = &reader->model->groups[projection->from],
                *post = &reader->model->groups[projection->to];
    if (has_subsets(projection))
        return FAIL_AT(reader->error, node,
                       "a file numbers the cells of whole groups, so name those in `from` and `to`");
    projection->file = data_file_read(
        reader, node,
        &(DataFile){DATA_SYNAPSES, .name = projection->name, .group_names = {pre->name, post->name},
                    .group_sizes = {pre->size, post->size}, .conducts = synapse_has_reversal(node->parent),
                    .bare_scale = synapse_bare_scale(reader, node->parent)});
    if (!projection->file)
        return false;
    if (!projection->self)
        warnings_add(reader->warnings,
                     "projections.%s.self has no effect, as its file says which cells connect",
                     projection->name);
    if (!projection->file->rows)
        warnings_add(reader->warnings, "projection '%s' has no effect, as %s has no synapse",
                     projection->name, projection->file->path);
    /* Whether a pair repeats is found when the file is loaded. */
    projection->self = true;
    projection->repeats = false;
    projection->p = (double)projection->file->rows / pre->size / post->size;
    return true;
}

static bool read_one_to_one(Reader *reader, const Node *node, ProjectionSpec *projection) {
    const uint32_t pres = end_size(reader->model, projection, 0),
                   posts = end_size(reader->model, projection, 1);
    projection->p = 1.0 / posts;
    return pres == posts ||
           FAIL_AT(reader->error, node, "this needs as many sources as targets, but there are %u and %u",
                   pres, posts);
}

static bool read_probability(Reader *reader, const Node *node, ProjectionSpec *projection) {
    if (!node->is_expression)
        return field_read_quantity(reader, node, &(Field){.flags = NOT_NEGATIVE, .most = 1}, &projection->p);
    const PairExpression *expression = projection->p_expression =
        pair_expression_read(reader, node, projection);
    Mistake mistake = {0};
    if (!expression)
        return false;
    if (!expr_expect(reader->pool, expression->value, (Dimensions){0}, "a probability", 0, &mistake))
        return expression_fail(reader, node, mistake);
    parameters_keep(reader->model, node->text);
    double *by_target = NEW(reader->pool, double, TARGET_BINS);
    const PairSample sample = pairs_sample(reader->model, projection, expression, by_target);
    projection->by_target = by_target;
    projection->p = fmin(fmax(sample.mean, 0), 1);
    return !sample.has_odd_pair || pairs_fail_for_p(projection, sample.odd_pair[0], sample.odd_pair[1],
                                                    sample.odd_value, reader->error);
}

/* A partner that is not allowed is drawn again, which must not take for ever. */
static bool check_reach(Reader *reader, const Node *node, const ProjectionSpec *projection,
                        const Group *chosen) {
    double near = 1;
    for (int axis = 0; axis < 2 && chosen->positions.grid[axis]; axis++) {
        const double length = chosen->positions.grid[axis];
        near *= fmin(1 + floor((chosen->positions.wraps ? 4 : 2) * projection->spread * length), length);
    }
    const double needed = (projection->repeats ? 1 : (double)projection->degree) + skips_self(projection);
    return needed <= near ||
           FAIL_AT(reader->error, node,
                   "only %.0f cells of '%s' lie within two sd, which is too few to draw from; widen it, or "
                   "give %s",
                   near, chosen->name, projection->repeats ? "self: true" : "repeats: true");
}

static bool check_spread(Reader *reader, const Node *node, const ProjectionSpec *projection) {
    Group *groups[] = {&reader->model->groups[projection->from], &reader->model->groups[projection->to]};
    const int chosen = projection->connectivity == CONNECT_OUT_DEGREE;
    if (!chosen && projection->connectivity != CONNECT_IN_DEGREE)
        return FAIL_AT(reader->error, node,
                       "this goes with out_degree or in_degree; a `p` can use the distance d itself");
    const char *why = positions_why_no_distance(reader, node, groups);
    if (why)
        return FAIL_AT(reader->error, node, "%s", why);
    if (!groups[chosen]->positions.grid[0] || projection->subsets[chosen])
        return FAIL_AT(
            reader->error, node,
            "with %s, the %s must be a whole group on a grid; otherwise give a `p` in the distance d",
            keys[projection->connectivity], chosen ? "targets" : "sources");
    const Group *owners = groups[!chosen];
    return check_reach(reader, node, projection, groups[chosen]) &&
           value_settle_seed(reader, node, owners, owners->positions.x) &&
           (!owners->positions.y || value_settle_seed(reader, node, owners, owners->positions.y));
}

bool connectivity_read(Reader *reader, const Node *entry, ProjectionSpec *projection) {
    static bool (*const readers[])(Reader *, const Node *, ProjectionSpec *) = {
        read_probability, read_degree, read_degree, read_degree, read_file, read_one_to_one};
    const Model *model = reader->model;
    const int choice = entry_choose_key(reader, entry, keys, LENGTH(keys) - !projection->is_one_to_one);
    if (choice < 0)
        return false;
    projection->connectivity = (Connectivity)choice;
    const bool is_by_pair = choice == CONNECT_PAIRWISE || choice == CONNECT_ONE_TO_ONE;
    if (projection->repeats && is_by_pair)
        warnings_add(reader->warnings,
                     "projections.%s.repeats has no effect, as with `%s` each pair is drawn once",
                     projection->name, keys[choice]);
    projection->repeats &= !is_by_pair;
    if (!readers[choice](reader, field_node(entry, keys[choice]), projection) ||
        (projection->spread > 0 && !check_spread(reader, field_node(entry, "spread"), projection)))
        return false;
    projection->p_within = projection->p;
    if (has_subsets(projection))
        projection->p *= end_size(model, projection, 0) / (double)model->groups[projection->from].size *
                         end_size(model, projection, 1) / model->groups[projection->to].size;
    if (!projection->by_target)
        pairs_spread_over_targets(reader->pool, model, projection);
    return true;
}

void connectivity_write(Text *text, const Model *model, const ProjectionSpec *projection) {
    if (projection->file) {
        text_add(text, "file: ");
        data_file_write(text, model, projection->file);
        return;
    }
    text_add(text, "%s: ", keys[projection->connectivity]);
    if (projection->p_expression)
        pair_expression_write(text, model, projection->p_expression);
    else if (projection->connectivity == CONNECT_PAIRWISE)
        text_add(text, "%s", word_exact(p_between_ends(projection)).text);
    else if (projection->is_one_to_one)
        text_add(text, "true");
    else
        text_add(text, "%" PRIu64, projection->degree);
    if (projection->spread > 0)
        text_add(text, ", spread: %s", word_exact(projection->spread).text);
    text_add(text, "%s%s", projection->self ? "" : ", self: false",
             projection->repeats ? ", repeats: true" : "");
}
