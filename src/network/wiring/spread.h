/* Partners on a grid, each the nearest to a cell's own position plus a normal offset.
 *
 * A partner is an ascending function of one uniform number: that first gives its row of the grid, and what is
 * left of it gives its column. So the partners in any range of ids are those of a range of numbers, and can
 * be drawn without the rest, by halving as in sampling.h. */
#pragma once

#include "network/wiring/sampling.h"

typedef struct Spread Spread;

const Spread *spread_create(Pool *pool, const Wiring *wiring);
/* As sampling_choose, for as many partners as the projection's degree. */
size_t spread_choose(const Spread *spread, const Choice *choice, Slice range, uint32_t *chosen);
/* At least the chance that a partner of this cell lies in the range. */
double spread_share_near(const Spread *spread, uint32_t owner, Slice range);
/* At least the expected number of cells whose first partner is any one cell. */
double spread_most_choosers(const Spread *spread);
