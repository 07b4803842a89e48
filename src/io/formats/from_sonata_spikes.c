/* Spikes in a SONATA report, as libsonata, BMTK and poise itself write it. */
#include "io/formats/formats.h"

#include "io/formats/sonata_reader.h"
#include "reader/spelling.h"

static void warn_of_the_rest(const DataRows *rows, File *file, const char *group, Pool *pool) {
    Children names = h5_children(file, group, pool);
    Text unused = {0};
    for (size_t i = 0; i < names.count; i++)
        if (!spelled_as_any(names.items[i], "timestamps node_ids gids"))
            text_add_listed(&unused, names.items[i]);
    rows_warn_of_unused(rows, "dataset", &unused, file->name);
}

void data_from_sonata_spikes(DataRows *rows, File *file, Pool *pool) {
    bool is_old = h5_exists(file, "/spikes/gids"); /* from before SONATA had populations */
    const char *group = is_old ? "/spikes" : sonata_population(file, "/spikes", rows->file, pool),
               *names[] = {"timestamps", is_old ? "gids" : "node_ids"};
    uint64_t length = group ? sonata_length(file, group, names, 2, pool) : 0;
    rows->noun = "spike";
    rows->file->has_times = true;
    if (!length)
        return;
    warn_of_the_rest(rows, file, group, pool);
    const char *time_path = pool_format(pool, "%s/%s", group, names[0]),
               *id_path = pool_format(pool, "%s/%s", group, names[1]);
    const char *unit = h5_get_attribute_text(file, time_path, "units", pool);
    double scale = 1, *times = NEW(pool, double, DATA_BATCH), *ids = NEW(pool, double, DATA_BATCH + 1);
    if (*unit)
        rows_time_scale(rows, unit, &scale);
    for (rows->place = 0; rows->place < length && error_none(rows->error); rows->place++) {
        size_t i = rows->place % DATA_BATCH;
        if (i == 0) {
            h5_read(file, time_path, ELEMENT_F64, rows->place, LESSER(length - rows->place, DATA_BATCH),
                    times);
            h5_read(file, id_path, ELEMENT_F64, rows->place, LESSER(length - rows->place, DATA_BATCH), ids);
        }
        rows_add(rows, ids + i, scale * times[i], 0);
    }
}
