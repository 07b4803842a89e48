/* Tables of an expression's inputs, and estimates from samples of pairs. */
#include "model/space/pairs.h"

#include "base/checksum.h"
#include "model/cell_values.h"

static const Group *group_at(const Model *model, const ProjectionSpec *spec, int end) {
    return &model->groups[end ? spec->to : spec->from];
}

PairTable pair_table_create(Pool *pool, const Model *model, const ProjectionSpec *spec,
                            const PairExpression *expression) {
    PairTable table = {expression};
    for (int k = 0; expression && k < expression->input_count; k++)
        table.columns[k] = cell_column(pool, model, group_at(model, spec, expression->inputs[k].is_post),
                                       expression->inputs[k].value);
    return table;
}

void pair_table_look_up(const PairTable *table, uint32_t pre, uint32_t post, double *unknowns) {
    for (int k = 0; k < table->expression->input_count; k++)
        unknowns[k] = table->columns[k][table->expression->inputs[k].is_post ? post : pre];
}

double pair_table_value(const PairTable *table, uint32_t pre, uint32_t post) {
    double unknowns[MAX_PAIR_INPUTS];
    pair_table_look_up(table, pre, post, unknowns);
    return expr_value(table->expression->value, unknowns);
}

double pair_table_bytes(const Model *model, const ProjectionSpec *spec, const PairExpression *expression) {
    double cells = 0;
    for (int k = 0; expression && k < expression->input_count; k++)
        cells += group_at(model, spec, expression->inputs[k].is_post)->size;
    return sizeof(double) * cells;
}

bool pairs_fail_for_p(const ProjectionSpec *spec, uint32_t pre, uint32_t post, double p, Error *error) {
    return FAIL(error, STATUS_BAD_INPUT,
                "%s: this comes to %s from cell %u to cell %u; expected a probability from 0 to 1, so bound "
                "it, as in clip(..., 0, 1)",
                spec->p_expression->place,
                isnan(p) ? "NaN" : word_exact((float)p == p ? p : rint(1e6 * p) / 1e6).text, pre, post);
}

/* The cells at one end of a projection. */
typedef struct {
    const Model *model;
    const Group *group;
    int number;
    uint32_t count;
    const uint32_t *cells; /* NULL for the whole group */
} End;

static End end_of(Pool *pool, const Model *model, const ProjectionSpec *spec, int number) {
    return (End){model, group_at(model, spec, number), number, end_size(model, spec, number),
                 spec->subsets[number] ? subset_cells(pool, model, spec->subsets[number]).cells : NULL};
}

/* The places among the end's cells of those that lie in one of the TARGET_BINS. */
static Slice places_in_bin(const End *end, int bin) {
    return slice_among(end->cells, end->count, slice_of((Share){bin, TARGET_BINS}, end->group->size));
}

/* Some cells that lie evenly among the places, whatever the number of turns. */
static uint32_t cell_in_turn(const End *end, Slice places, uint64_t turn) {
    const uint64_t golden_share = 0x9e3779b97f4a7c15U;
    const uint32_t place = places.first + (uint32_t)(((turn * golden_share) >> 32) * places.count >> 32);
    return end->cells ? end->cells[place] : place;
}

static double value_of_cell(const End *end, const Expr *value, uint32_t cell) {
    CellTable table = {end->model, end->group, {cell, 1}};
    const double found = cell_table_evaluate_one(&table, value, 0, 0);
    cell_table_free(&table);
    return found;
}

static void look_up(const End *end, const PairExpression *expression, uint32_t cell, double *unknowns) {
    for (int k = 0; k < expression->input_count; k++)
        if (expression->inputs[k].is_post == end->number)
            unknowns[k] = value_of_cell(end, expression->inputs[k].value, cell);
}

enum { SOURCES_IN_ROUND = 64 };

typedef struct {
    PairSample sample;
    double pairs, sum, squares;
} Sums;

/* One target from each bin, with the same few sources. Each pair stands for those of all the bin's cells. */
static void sample_round(const End *ends, const ProjectionSpec *spec, const PairExpression *expression,
                         uint64_t round, Sums *sums, double *by_target) {
    double unknowns[SOURCES_IN_ROUND][MAX_PAIR_INPUTS], posts[MAX_PAIR_INPUTS] = {0};
    uint32_t pres[SOURCES_IN_ROUND];
    for (uint64_t i = 0; i < SOURCES_IN_ROUND; i++)
        look_up(&ends[0], expression,
                pres[i] = cell_in_turn(&ends[0], (Slice){0, ends[0].count}, round * SOURCES_IN_ROUND + i),
                unknowns[i]);
    for (int bin = 0; bin < TARGET_BINS; bin++) {
        const Slice places = places_in_bin(&ends[1], bin);
        if (!places.count)
            continue;
        const uint32_t post = cell_in_turn(&ends[1], places, round * (TARGET_BINS + 1) + (uint64_t)bin);
        look_up(&ends[1], expression, post, posts);
        for (int i = 0; i < SOURCES_IN_ROUND; i++) {
            for (int k = 0; k < expression->input_count; k++)
                unknowns[i][k] = expression->inputs[k].is_post ? posts[k] : unknowns[i][k];
            const double value =
                skips_self(spec) && pres[i] == post ? 0 : expr_value(expression->value, unknowns[i]);
            if (!is_probability(value) && !sums->sample.has_odd_pair)
                sums->sample =
                    (PairSample){.has_odd_pair = true, .odd_pair = {pres[i], post}, .odd_value = value};
            sums->pairs += places.count;
            sums->sum += value * places.count;
            sums->squares += value * value * places.count;
            if (by_target)
                by_target[bin] += value * places.count;
        }
    }
}

PairSample pairs_sample(const Model *model, const ProjectionSpec *spec, const PairExpression *expression,
                        double *by_target) {
    enum { MIN_ROUNDS = 4, MAX_ROUNDS = 48 };
    Pool pool = {0};
    const End ends[] = {end_of(&pool, model, spec, 0), end_of(&pool, model, spec, 1)};
    Sums sums = {0};
    uint64_t rounds = 0;
    /* Values that are mostly near 0 need more rounds. */
    do
        sample_round(ends, spec, expression, rounds++, &sums, by_target);
    while (by_target && !sums.sample.has_odd_pair && rounds < MAX_ROUNDS &&
           !((double)rounds * sums.sum * sums.sum > MIN_ROUNDS * sums.squares * sums.pairs));
    for (int bin = 0; by_target && bin < TARGET_BINS; bin++)
        by_target[bin] *= ends[0].count / ((double)rounds * SOURCES_IN_ROUND);
    sums.sample.mean = sums.sum / sums.pairs;
    sums.sample.sd = sqrt(fmax(sums.squares / sums.pairs - sums.sample.mean * sums.sample.mean, 0));
    pool_free(&pool);
    return sums.sample;
}

/* The share of normal offsets from a position that end below an edge, and not below 0 if they wrap. */
static double share_below(double position, double edge, double sd, bool wraps) {
    if (!wraps)
        return edge <= 0 ? 0 : edge >= 1 ? 1 : erfc((position - edge) / (sd * M_SQRT2)) / 2;
    const int turns = (int)ceil(4 * sd);
    double share = 0;
    for (int turn = -turns; turn <= turns; turn++)
        share +=
            (erf((turn + edge - position) / (sd * M_SQRT2)) - erf((turn - position) / (sd * M_SQRT2))) / 2;
    return share;
}

/* A grid's ids ascend with its last axis, so only that one counts. */
static void add_spread(const End *ends, const ProjectionSpec *spec, double synapses, double *by_target) {
    enum { SOURCES = 256 };
    const Positions *from = &ends[0].group->positions, *to = &ends[1].group->positions;
    for (uint64_t turn = 0; turn < SOURCES; turn++) {
        const double position = value_of_cell(&ends[0], from->y ? from->y : from->x,
                                              cell_in_turn(&ends[0], (Slice){0, ends[0].count}, turn));
        double before = 0;
        for (int bin = 0; bin < TARGET_BINS; bin++) {
            const Slice cells = places_in_bin(&ends[1], bin);
            const double upto = share_below(position, (cells.first + (double)cells.count) / ends[1].count,
                                            spec->spread, from->wraps && to->wraps);
            by_target[bin] += (upto - before) * synapses / SOURCES;
            before = upto;
        }
    }
}

static bool spreads_unevenly(const Model *model, const ProjectionSpec *spec) {
    const Positions *from = &model->groups[spec->from].positions;
    const double rows = from->grid[from->grid[1] > 0];
    return spec->spread > 0 && spec->connectivity == CONNECT_OUT_DEGREE &&
           !(from->wraps && model->groups[spec->to].positions.wraps && !spec->subsets[0] &&
             rows * spec->spread > 0.5);
}

void pairs_spread_over_targets(Pool *pool, const Model *model, ProjectionSpec *spec) {
    if (!spec->subsets[1] && !spreads_unevenly(model, spec))
        return;
    Pool scratch = {0};
    const End ends[] = {end_of(&scratch, model, spec, 0), end_of(&scratch, model, spec, 1)};
    const double onto_each = p_between_ends(spec) * ends[0].count;
    double *by_target = NEW(pool, double, TARGET_BINS);
    spec->by_target = by_target;
    if (spreads_unevenly(model, spec))
        add_spread(ends, spec, onto_each * ends[1].count, by_target);
    else
        for (int bin = 0; bin < TARGET_BINS; bin++)
            by_target[bin] = onto_each * places_in_bin(&ends[1], bin).count;
    pool_free(&scratch);
}

double pairs_onto(const Model *model, const ProjectionSpec *spec, Slice posts) {
    const uint32_t size = model->groups[spec->to].size;
    if (!spec->by_target || !posts.count)
        return spec->p * model->groups[spec->from].size * posts.count;
    const uint32_t end = posts.first + posts.count;
    double synapses = 0;
    for (int bin = slice_owner(TARGET_BINS, size, posts.first);
         bin <= slice_owner(TARGET_BINS, size, end - 1); bin++) {
        const Slice cells = slice_of((Share){bin, TARGET_BINS}, size);
        if (cells.count)
            synapses += spec->by_target[bin] *
                        (LESSER(end, cells.first + cells.count) - GREATER(posts.first, cells.first)) /
                        cells.count;
    }
    return synapses;
}

static uint64_t join(uint64_t checksum, Element element, uint64_t count, const void *values) {
    const uint64_t both[] = {checksum, checksum_of(element, 0, count, values)};
    return checksum_of(ELEMENT_U64, 0, LENGTH(both), both);
}

static uint64_t join_tree(uint64_t checksum, const Expr *expr) {
    checksum = join(checksum, ELEMENT_F64, 3, (double[]){expr->operation, expr->number, expr->unknown});
    for (int k = 0; k < MAX_ARGUMENTS && expr->arguments[k]; k++)
        checksum = join_tree(checksum, expr->arguments[k]);
    return checksum;
}

uint64_t pairs_checksum(const Model *model, const ProjectionSpec *spec, const PairExpression *expression) {
    Pool pool = {0};
    uint64_t checksum = join(0, ELEMENT_F64, 1, &spec->spread);
    for (int number = 0; number < 2; number++) {
        const End end = end_of(&pool, model, spec, number);
        const Positions *positions = &end.group->positions;
        checksum = join(checksum, ELEMENT_I32, end.cells ? end.count : 0, end.cells);
        for (int axis = 0; spec->spread > 0 && axis < (positions->y ? 2 : 1); axis++)
            checksum = join(checksum + positions->wraps, ELEMENT_F64, end.group->size,
                            cell_column(&pool, model, end.group, axis ? positions->y : positions->x));
    }
    const PairTable table = pair_table_create(&pool, model, spec, expression);
    for (int k = 0; expression && k < expression->input_count; k++)
        checksum = join(checksum + expression->inputs[k].is_post, ELEMENT_F64,
                        group_at(model, spec, expression->inputs[k].is_post)->size, table.columns[k]);
    pool_free(&pool);
    return expression ? join_tree(checksum, expression->value) : checksum;
}
