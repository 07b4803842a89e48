/* /cells: the values that differ between cells. */
#include "io/record/cell_values.h"

#include "io/record/recording.h"
#include "model/cell_values.h"

void cell_values_put(File *file, const char *folder, const Model *model, const Group *group) {
    for (int k = 0; k < group->values.count; k++) {
        const CellValue *value = &group->values.items[k];
        CellTable table = {model, group, {0, group->size}};
        if (value->name)
            h5_put(file,
                   &(Layout){pool_format(&table.pool, "%s/%s", folder, value->name),
                             dimensions_stored_unit(value->dimensions).text, ELEMENT_F64},
                   group->size, cell_table_value(&table, k));
        cell_table_free(&table);
    }
}

static void describe(Recorder *recorder, void *own, File *file) {
    (void)own;
    const Model *model = recorder->model;
    for (const Group *group = model->groups; group < model->groups + model->group_count; group++) {
        Pool pool = {0};
        const char *path = pool_format(&pool, "/cells/%s", group->name);
        cell_values_put(file, path, model, group);
        if (group->positions.x) {
            H5_SET_INTEGER(file, path, "wraps", group->positions.wraps);
            H5_SET_INTEGER(file, path, "grid_x", group->positions.grid[0]);
            H5_SET_INTEGER(file, path, "grid_y", group->positions.grid[1]);
        }
        pool_free(&pool);
    }
}

const Recording recording_cell_values = {.describe = describe};
