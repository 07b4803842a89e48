/* Lists the cells of a subset, or draws them. */
#include "model/model.h"

/* Each cell is taken with the chance that leaves every choice of `size` equally likely. */
static void draw_cells(const Model *model, const Subset *subset, uint32_t *cells) {
    Random random = random_stream(random_key(model->wiring_seed, DRAW_SUBSET, subset->name), 0, 0);
    uint32_t total = model->groups[subset->group].size;
    for (uint32_t cell = 0, taken = 0; taken < subset->size; cell++)
        if ((uint32_t)((__uint128_t)random_word(&random) * (total - cell) >> 64) < subset->size - taken)
            cells[taken++] = cell;
}

CellList subset_cells(Pool *pool, const Model *model, const Subset *subset) {
    CellList list = {subset->size, NEW(pool, uint32_t, subset->size)};
    for (uint32_t i = 0; i < subset->size; i++)
        list.cells[i] = subset->listed ? subset->listed[i] : subset->first + i;
    if (subset->share > 0)
        draw_cells(model, subset, list.cells);
    return list;
}
