/* Chooses a SONATA population by its name, by the nodes that it connects, or because it is the only one. */
#include "io/formats/sonata_reader.h"

#include <string.h>

const char *sonata_node_population(File *file, const char *group, int side, Pool *pool) {
    const char *path = pool_format(pool, "%s/%s_node_id", group, side ? "target" : "source");
    return h5_exists(file, path) ? h5_get_attribute_text(file, path, "node_population", pool) : "";
}

static bool connects(File *file, const char *group, const DataFile *wanted, Pool *pool) {
    bool matches = wanted->kind == DATA_SYNAPSES;
    for (int side = 0; matches && side < 2; side++)
        matches = strcmp(sonata_node_population(file, group, side, pool), wanted->group_names[side]) == 0;
    return matches;
}

const char *sonata_population(File *file, const char *top, const DataFile *wanted, Pool *pool) {
    Children names = h5_children(file, top, pool);
    const char *name = wanted->population ? wanted->population : wanted->name, *found = NULL;
    size_t candidates = 0;
    Text all = {0};
    for (size_t i = 0; i < names.count; i++) {
        const char *group = pool_format(pool, "%s/%s", top, names.items[i]);
        if (strcmp(names.items[i], name) == 0)
            return text_finish(&all, pool), group;
        if (!wanted->population && (names.count == 1 || connects(file, group, wanted, pool))) {
            found = group;
            candidates++;
        }
        text_add(&all, "%s%s", i ? ", " : "", names.items[i]);
    }
    const char *choices = text_finish(&all, pool);
    if (!names.count)
        error_set(file->error, STATUS_BAD_INPUT, "%s is an HDF5 file, but has none of SONATA's %s",
                  file->name, top);
    else if (candidates != 1)
        error_set(file->error, STATUS_BAD_INPUT,
                  "%s has no population '%s' under %s, but these: %.500s; choose one with {path: FILE, "
                  "population: NAME}",
                  file->name, name, top, choices);
    return error_none(file->error) ? found : NULL;
}

uint64_t sonata_length(File *file, const char *group, const char *const *names, size_t count, Pool *pool) {
    uint64_t length = h5_count(file, pool_format(pool, "%s/%s", group, names[0]));
    for (size_t i = 0; i < count; i++) {
        const char *path = pool_format(pool, "%s/%s", group, names[i]);
        if (!h5_exists(file, path))
            error_set(file->error, STATUS_BAD_INPUT, "%s lacks %s", file->name, path);
        else if (h5_count(file, path) != length)
            error_set(file->error, STATUS_BAD_INPUT, "%s: %s is not as long as %s", file->name, path,
                      names[0]);
    }
    return error_none(file->error) ? length : 0;
}
