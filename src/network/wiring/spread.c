/* Draws sorted uniform numbers, and turns them into cells by a table of the offsets' distribution. */
#include "network/wiring/spread.h"

#include "model/cell_values.h"

#include <stdlib.h>
#include <string.h>

/* The next five numbers fix the wiring that a seed gives, and so must never change. The density of the
 * offsets is constant within each of their segments. Columns are found faster from the quantiles, except in
 * the tails. */
enum { SEGMENTS = 2048, QUANTILE_BITS = 11, TAIL_QUANTILES = 4, LEAF_COUNT = MAX_SORTED };
#define REACH_IN_SD 6

enum { MAX_DEPTH = 31, QUANTILES = 1 << QUANTILE_BITS, BITS_WITHIN = 32 - QUANTILE_BITS };

struct Spread {
    const Kernels *kernels;
    double sd, reach, width, per_width; /* the last two are a segment's */
    double rounding;                    /* more than that of any share */
    bool wraps;
    double below[SEGMENTS + 1];       /* the share of the offsets under each segment */
    int64_t quantiles[QUANTILES + 1]; /* of the offsets, in units of 2^-32 */
    uint32_t rows, columns;           /* a line is one column */
    uint64_t degree;
    WiringEnd owners;
    const Positions *grid;        /* the owners', or NULL */
    const double *coordinates[2]; /* of owners that lie on no grid */
    int row_axis;
    double *edges, *per_shares; /* for one cell: the share before each row, and 2^32 over that of the row */
    uint32_t *work;             /* for a whole row and as much again, where partners are drawn again */
};

/* Where offsets start from on one axis, such that ascending shares give ascending cells. */
typedef struct {
    double position, first_share;
    uint32_t cells;
} Axis;

/* Like all that follows from a share, it ascends with that, rounding and all. */
static double offset_at(const Spread *spread, double share) {
    int k = 0;
    for (int half = SEGMENTS / 2; half; half /= 2)
        k += spread->below[k + half] < share ? half : 0;
    const double within = (share - spread->below[k]) / (spread->below[k + 1] - spread->below[k]);
    return (k + LESSER(within, 1)) * spread->width - spread->reach;
}

/* The share and the offset are in units of 2^-32, as whole numbers are several times faster here. */
static inline int64_t whole_offset_at(const Spread *spread, uint32_t share) {
    const uint32_t k = share >> BITS_WITHIN;
    if (k < TAIL_QUANTILES || k >= QUANTILES - TAIL_QUANTILES)
        return (int64_t)(0x1p32 * offset_at(spread, 0x1p-32 * share));
    const int64_t *ends = spread->quantiles + k;
    return ends[0] + ((ends[1] - ends[0]) * (share % (1 << BITS_WITHIN)) >> BITS_WITHIN);
}

static void fill_table(Spread *spread) {
    const int turns = spread->wraps ? (int)ceil(REACH_IN_SD * spread->sd) : 0;
    for (int k = 0; k <= SEGMENTS; k++)
        for (int turn = -turns; turn <= turns; turn++)
            spread->below[k] += erf((turn - spread->reach + k * spread->width) / (spread->sd * M_SQRT2)) -
                                erf((turn - spread->reach) / (spread->sd * M_SQRT2));
    /* Rounding hides the last bits, in which libraries may differ. */
    for (int k = 0; k <= SEGMENTS; k++)
        spread->below[k] = rint(0x1p40 * spread->below[k] / spread->below[SEGMENTS]) * 0x1p-40;
    for (int k = 0; k <= QUANTILES; k++)
        spread->quantiles[k] = (int64_t)(0x1p32 * offset_at(spread, (double)k / QUANTILES));
}

const Spread *spread_create(Pool *pool, const Wiring *wiring) {
    const ProjectionSpec *spec = wiring->spec;
    const bool is_outgoing = spec->connectivity == CONNECT_OUT_DEGREE;
    const Group *owners = &wiring->model->groups[is_outgoing ? spec->from : spec->to];
    const Positions *chosen = &wiring->model->groups[is_outgoing ? spec->to : spec->from].positions;
    Spread *spread = NEW(pool, Spread, 1);
    spread->kernels = wiring->kernels;
    spread->sd = spec->spread;
    spread->rounding = 1e-13 + 1e-14 / spread->sd;
    spread->wraps = chosen->wraps && owners->positions.wraps;
    spread->reach = fmin(REACH_IN_SD * spread->sd, spread->wraps ? 0.5 : INFINITY);
    spread->width = 2 * spread->reach / SEGMENTS;
    spread->per_width = 1 / spread->width;
    spread->row_axis = chosen->grid[1] > 0;
    spread->rows = chosen->grid[spread->row_axis];
    spread->columns = spread->row_axis ? chosen->grid[0] : 1;
    spread->degree = spec->degree;
    spread->owners = wiring->ends[!is_outgoing];
    spread->grid = owners->positions.grid[0] ? &owners->positions : NULL;
    for (int axis = 0; !spread->grid && axis <= spread->row_axis; axis++)
        spread->coordinates[axis] =
            cell_column(pool, wiring->model, owners, axis ? owners->positions.y : owners->positions.x);
    spread->work = NEW(pool, uint32_t, spec->repeats && !skips_self(spec) ? 0 : 2 * spec->degree);
    spread->edges = NEW(pool, double, spread->columns > 1 ? spread->rows + 2 : 0);
    spread->per_shares = NEW(pool, double, spread->columns > 1 ? spread->rows : 0);
    fill_table(spread);
    return spread;
}

static double share_below(const Spread *spread, double offset) {
    const double place = LESSER(GREATER((offset + spread->reach) * spread->per_width, 0), SEGMENTS);
    const int k = LESSER((int)place, SEGMENTS - 1);
    return spread->below[k] + (place - k) * (spread->below[k + 1] - spread->below[k]);
}

static double position_of(const Spread *spread, uint32_t owner, int axis) {
    const uint32_t cell = end_cell(&spread->owners, owner);
    return spread->grid ? grid_position(spread->grid, cell, axis) : spread->coordinates[axis][cell];
}

/* Round a torus, the first share is that of the offset which ends at 0. */
static Axis axis_of(const Spread *spread, double position, uint32_t cells) {
    position -= spread->wraps && position > 0.5;
    return (Axis){position, spread->wraps ? share_below(spread, -position) : 0, cells};
}

/* The share of the partners that lie before a cell. */
static double share_before(const Spread *spread, const Axis *axis, uint32_t cell) {
    if (cell == 0 || cell >= axis->cells)
        return cell > 0;
    const double offset = (double)cell / axis->cells - axis->position;
    const bool has_turned = spread->wraps && offset > 0.5;
    return share_below(spread, offset - has_turned) + has_turned - axis->first_share;
}

static uint32_t cell_at(const Spread *spread, const Axis *axis, double share) {
    share += axis->first_share;
    const double turns = spread->wraps && share >= 1;
    const int64_t cell =
        (int64_t)((axis->position + (offset_at(spread, share - turns) + turns)) * axis->cells);
    return (uint32_t)LESSER(GREATER(cell, 0), axis->cells - 1);
}

typedef struct {
    const Spread *spread;
    Choice choice;
    uint64_t round;
    Axis rows, columns;
    Slice wanted;
    double low, high;         /* of the shares that may give those */
    uint32_t edge, last_edge; /* of their rows: the first that no leaf has reached, and the last */
    uint32_t *chosen;
} Draw;

/* A leaf's shares are `first` plus `scale` times its numbers. */
typedef struct {
    double first, scale;
    int count;
    int32_t numbers[LEAF_COUNT];
} Leaf;

static void place_on_line(Draw *draw, const Leaf *leaf) {
    for (int i = 0; i < leaf->count; i++) {
        const uint32_t cell =
            cell_at(draw->spread, &draw->rows, leaf->first + leaf->scale * leaf->numbers[i]);
        if (slice_has(draw->wanted, cell))
            *draw->chosen++ = cell - draw->wanted.first;
    }
}

/* Counts the edges that each share has passed, as a search for each would be mispredicted. */
static void place_on_sheet(Draw *draw, const Leaf *leaf) {
    const Spread *spread = draw->spread;
    const double per_number = 1 / leaf->scale, last = leaf->first + leaf->scale * INT32_MAX;
    int32_t passed[LEAF_COUNT] = {0};
    const uint32_t first_edge = draw->edge;
    for (; draw->edge <= draw->last_edge && spread->edges[draw->edge] <= last; draw->edge++) {
        const double least = GREATER((spread->edges[draw->edge] - leaf->first) * per_number, 0);
        const int32_t below = (int32_t)least - ((int32_t)least == least);
        for (int i = 0; i < LEAF_COUNT; i++)
            passed[i] += leaf->numbers[i] > below;
    }
    const Slice wanted = draw->wanted;
    const uint32_t columns = spread->columns, first_row = wanted.first / columns,
                   rows = draw->last_edge - first_row;
    const int64_t position = (int64_t)(0x1p32 * draw->columns.position),
                  first_share = (int64_t)(0x1p32 * draw->columns.first_share);
    uint32_t *chosen = draw->chosen;
    for (int i = 0; i < leaf->count; i++) {
        const uint32_t row = first_edge + (uint32_t)passed[i] - 1;
        if (row - first_row >= rows)
            continue;
        const int64_t rest = (int64_t)((leaf->first + leaf->scale * leaf->numbers[i] - spread->edges[row]) *
                                       spread->per_shares[row]),
                      share = first_share + LESSER(GREATER(rest, 0), UINT32_MAX),
                      place = position + (share >> 32 << 32) + whole_offset_at(spread, (uint32_t)share);
        const uint32_t cell =
            row * columns + (uint32_t)(LESSER(GREATER(place, 0), UINT32_MAX) * columns >> 32);
        if (slice_has(wanted, cell))
            *chosen++ = cell - wanted.first;
    }
    draw->chosen = chosen;
}

static uint64_t count_heads(Random *random, uint64_t tosses) {
    uint64_t heads = 0;
    for (; tosses >= 64; tosses -= 64)
        heads += (uint64_t)__builtin_popcountll(random_word(random));
    return heads + (uint64_t)__builtin_popcountll(random_word(random) & (((uint64_t)1 << tosses) - 1));
}

/* Part 1 has all shares, and its halves are parts 2 and 3. */
static void draw_part(Draw *draw, uint64_t part, double first, double length, uint64_t count) {
    if (!count || first > draw->high || first + length < draw->low)
        return;
    Random random =
        random_stream(draw->choice.key, draw->choice.owner, draw->round << (MAX_DEPTH + 1) | part);
    if (count <= LEAF_COUNT) {
        Leaf leaf = {first, length * 0x1p-31, (int)count};
        draw->spread->kernels->draw_sorted(random.key.v, random.counter.v + 1, count, leaf.numbers);
        (draw->spread->columns > 1 ? place_on_sheet : place_on_line)(draw, &leaf);
        return;
    }
    const uint64_t left = count_heads(&random, count);
    draw_part(draw, 2 * part, first, length / 2, left);
    draw_part(draw, 2 * part + 1, first + length / 2, length / 2, count - left);
}

static Draw draw_of(const Spread *spread, uint32_t owner) {
    return (Draw){spread, .rows = axis_of(spread, position_of(spread, owner, spread->row_axis), spread->rows),
                  .columns = axis_of(spread, position_of(spread, owner, 0), spread->columns)};
}

static void want(Draw *draw, Slice cells) {
    const uint32_t columns = draw->spread->columns;
    const double rounding = columns > 1 ? 0 : draw->spread->rounding;
    draw->wanted = cells;
    draw->low = share_before(draw->spread, &draw->rows, cells.first / columns) - rounding;
    draw->high =
        share_before(draw->spread, &draw->rows, (cells.first + cells.count - 1) / columns + 1) + rounding;
}

static size_t draw_round(Draw *draw, uint64_t count, Slice cells, uint32_t *chosen) {
    const Spread *spread = draw->spread;
    want(draw, cells);
    draw->edge = cells.first / spread->columns;
    draw->last_edge = (cells.first + cells.count - 1) / spread->columns + 1;
    if (spread->columns > 1) {
        spread->edges[draw->edge] = draw->low;
        for (uint32_t row = draw->edge; row < draw->last_edge; row++) {
            spread->edges[row + 1] = share_before(spread, &draw->rows, row + 1);
            spread->per_shares[row] = 0x1p32 / (spread->edges[row + 1] - spread->edges[row]);
        }
    }
    draw->chosen = chosen;
    draw_part(draw, 1, 0, 1, count);
    return (size_t)(draw->chosen - chosen);
}

/* Merges the new cells into those that are kept, which end up at the start of `kept`. */
static size_t merge(uint32_t *kept, size_t count, const uint32_t *new, size_t new_count, uint32_t skipped,
                    bool repeats) {
    for (size_t old = count, left = new_count; left;) {
        const bool takes_old = old && kept[old - 1] > new[left - 1];
        kept[old + left - 1] = takes_old ? kept[old - 1] : new[left - 1];
        *(takes_old ? &old : &left) -= 1;
    }
    size_t allowed = 0;
    for (size_t i = 0; i < count + new_count; i++)
        if (kept[i] != skipped && (repeats || !allowed || kept[i] != kept[allowed - 1]))
            kept[allowed++] = kept[i];
    return allowed;
}

/* Whether a partner repeats shows only in the whole row. */
static size_t choose_in_rounds(Draw *draw, Slice range, uint32_t *chosen) {
    const Choice *choice = &draw->choice;
    const uint64_t degree = draw->spread->degree;
    const Slice drawn = choice->repeats ? range : (Slice){0, choice->items};
    uint32_t *kept = draw->spread->work, *new = kept + degree;
    size_t count = 0, found = 0;
    for (uint64_t missing = degree; missing; draw->round++) {
        count = merge(kept, count, new, draw_round(draw, missing, drawn, new),
                      slice_has(drawn, choice->skipped) ? choice->skipped - drawn.first : NO_ITEM,
                      choice->repeats);
        missing =
            choice->repeats ? draw_round(draw, missing, (Slice){choice->skipped, 1}, new) : degree - count;
    }
    for (size_t i = 0; i < count; i++)
        if (slice_has(range, drawn.first + kept[i]))
            chosen[found++] = drawn.first + kept[i] - range.first;
    return found;
}

size_t spread_choose(const Spread *spread, const Choice *choice, Slice range, uint32_t *chosen) {
    Draw draw = draw_of(spread, (uint32_t)choice->owner);
    draw.choice = *choice;
    return choice->repeats && choice->skipped == NO_ITEM ? draw_round(&draw, spread->degree, range, chosen)
                                                         : choose_in_rounds(&draw, range, chosen);
}

double spread_share_near(const Spread *spread, uint32_t owner, Slice range) {
    Draw draw = draw_of(spread, owner);
    want(&draw, range);
    return draw.high - draw.low;
}

/* Without wrapping, a cell at an edge also takes all that lies beyond. */
static double likeliest_share(const Spread *spread, const Axis *axis) {
    const double half = 0.5 / axis->cells;
    return fmax(share_below(spread, half) - share_below(spread, -half),
                fmax(share_before(spread, axis, 1), 1 - share_before(spread, axis, axis->cells - 1)));
}

double spread_most_choosers(const Spread *spread) {
    const double most_on_self = 0.98; /* as the model's reader sees to */
    double sum = 0;
    for (uint32_t owner = 0; owner < spread->owners.count; owner++) {
        const Draw draw = draw_of(spread, owner);
        const double share = likeliest_share(spread, &draw.rows) * likeliest_share(spread, &draw.columns);
        sum += fmin(share / (1 - fmin(share, most_on_self)), 1);
    }
    return sum;
}
