/* What space adds to a model: the positions of cells, and expressions in the two cells of a synapse. */
#pragma once

#include "model/cell_types.h"

typedef struct {
    const Expr *x, *y; /* the group's values of those names; either may be NULL */
    uint32_t grid[2];  /* the cells along each axis; 0 without a grid, and the second for a line */
    uint64_t random;   /* the number of axes on which they are drawn, or 0 */
    bool wraps;
} Positions;

/* Without looking up the cell's value. `axis` is 0 for x. */
static inline double grid_position(const Positions *positions, uint32_t cell, int axis) {
    const uint32_t place = axis ? cell / positions->grid[0] : cell % positions->grid[0];
    return (place + 0.5) / positions->grid[axis];
}

enum { MAX_PAIR_INPUTS = 20 };

/* Its unknown k is inputs[k]. Those of the source count as changing with time, and those of the target with
 * the cell, so that a program takes one source at a time and all of its targets at once. */
typedef struct {
    const Expr *value;
    const char *text, *place;
    Range range;
    bool is_safe; /* no root or logarithm in it can be that of a negative number */
    int input_count;
    struct PairInput {
        bool is_post;
        const Expr *value; /* in the unknowns of that cell's group */
        Range range;
    } inputs[MAX_PAIR_INPUTS];
} PairExpression;
