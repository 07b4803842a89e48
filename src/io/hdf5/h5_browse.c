/* Tells what a file holds. */
#include "io/hdf5/h5.h"

#include "io/hdf5/h5_calls.h"

bool h5_is_hdf5(const char *path) {
    char start[4] = "";
    FILE *file = fopen(path, "rbe");
    bool found = file && fread(start, 1, sizeof start, file) == sizeof start &&
                 memcmp(start, "\211HDF", sizeof start) == 0;
    if (file)
        fclose(file);
    return found;
}

bool h5_exists(File *file, const char *path) {
    return sound(file) && H5Lexists(file->id, path, H5P_DEFAULT) > 0;
}

Children h5_children(File *file, const char *path, Pool *pool) {
    H5G_info_t info;
    if (!h5_exists(file, path) || H5Gget_info_by_name(file->id, path, &info, H5P_DEFAULT) < 0)
        return (Children){0};
    Children names = {NEW(pool, const char *, info.nlinks), info.nlinks};
    for (size_t i = 0; i < names.count; i++) {
        char name[1024] = "";
        checked(
            file,
            H5Lget_name_by_idx(file->id, path, H5_INDEX_NAME, H5_ITER_INC, i, name, sizeof name, H5P_DEFAULT),
            "list", path);
        names.items[i] = pool_format(pool, "%s", name);
    }
    return names;
}

bool h5_is_group(File *file, const char *path) {
    hid_t object = h5_exists(file, path) ? H5Oopen(file->id, path, H5P_DEFAULT) : -1;
    bool is_group = object >= 0 && H5Iget_type(object) == H5I_GROUP;
    release(object);
    return is_group;
}
