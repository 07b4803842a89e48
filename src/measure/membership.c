/* Turns lists of cells for each subset into lists of subsets for each cell. */
#include "measure/membership.h"

#include "model/model.h"

Membership membership_of(Pool *pool, const Model *model, int group) {
    Pool scratch = {0};
    Membership membership = {.selections = NEW(pool, int, model->subset_count)};
    CellList *lists = NEW(&scratch, CellList, model->subset_count);
    for (int s = model->group_count; s < selection_count(model); s++) {
        if (selection_group(model, s) == group) {
            lists[membership.count] = subset_cells(&scratch, model, selection_subset(model, s));
            membership.selections[membership.count++] = s;
        }
    }
    if (membership.count) {
        uint32_t size = model->groups[group].size;
        size_t *starts = membership.starts = NEW(pool, size_t, size + 2);
        for (int place = 0; place < membership.count; place++)
            for (size_t i = 0; i < lists[place].count; i++)
                starts[lists[place].cells[i] + 2]++;
        for (uint32_t cell = 0; cell < size; cell++)
            starts[cell + 2] += starts[cell + 1];
        membership.places = NEW(pool, uint16_t, starts[size + 1]);
        for (int place = 0; place < membership.count; place++)
            for (size_t i = 0; i < lists[place].count; i++)
                membership.places[starts[lists[place].cells[i] + 1]++] = (uint16_t)place;
    }
    pool_free(&scratch);
    return membership;
}
