/* Writes and reads HDF5 attributes. */
#include "io/hdf5/h5_attributes.h"

#include "io/hdf5/h5_calls.h"

static void set_attribute(File *file, const char *path, const char *name, hid_t type, const void *value,
                          hsize_t count) {
    if (!sound(file))
        return;
    hid_t space = count ? H5Screate_simple(1, &count, NULL) : H5Screate(H5S_SCALAR),
          object = checked(file, H5Oopen(file->id, path, H5P_DEFAULT), "find", path);
    hid_t attribute =
        checked(file, H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT), "create", name);
    checked(file, H5Awrite(attribute, type, value), "write", name);
    release(attribute);
    release(object);
    release(space);
}

void h5_set_string(File *file, const char *path, const char *name, const char *value) {
    hid_t type = string_type(H5T_VARIABLE);
    set_attribute(file, path, name, type, &value, 0);
    release(type);
}

void h5_set_text(File *file, const char *path, const char *name, const char *text) {
    hid_t type = string_type(strlen(text) + 1);
    set_attribute(file, path, name, type, text, 0);
    release(type);
}

const char *h5_get_attribute_text(File *file, const char *path, const char *name, Pool *pool) {
    if (!h5_has_attribute(file, path, name))
        return "";
    hid_t attribute =
        checked(file, H5Aopen_by_name(file->id, path, name, H5P_DEFAULT, H5P_DEFAULT), "find", name);
    hid_t type = H5Aget_type(attribute), space = H5Aget_space(attribute);
    size_t size = H5Tget_size(type);
    bool is_text = H5Tget_class(type) == H5T_STRING && H5Sget_simple_extent_npoints(space) == 1 &&
                   size <= MAX_TEXT_BYTES;
    char *fixed = NEW(pool, char, is_text ? size + 1 : 1), *variable = NULL;
    checked(file,
            is_text ? H5Aread(attribute, type, H5Tis_variable_str(type) ? (void *)&variable : fixed) : -1,
            "read", name);
    const char *text = variable ? pool_format(pool, "%s", variable) : fixed;
    H5free_memory(variable);
    release(space);
    release(type);
    release(attribute);
    return text;
}

void h5_set_number(File *file, const char *path, const char *name, Element element, const void *value) {
    set_attribute(file, path, name, native_type(element), value, 0);
}

void h5_set_enum(File *file, const char *path, const char *name, const char *const *members, uint8_t count,
                 uint8_t value) {
    hid_t type = H5Tenum_create(H5T_NATIVE_UINT8);
    for (uint8_t member = 0; member < count; member++)
        H5Tenum_insert(type, members[member], &member);
    set_attribute(file, path, name, type, &value, 0);
    release(type);
}

bool h5_has_attribute(File *file, const char *path, const char *name) {
    return sound(file) && checked(file, H5Aexists_by_name(file->id, path, name, H5P_DEFAULT), "read",
                                  "its attributes, which are damaged") > 0;
}

void h5_get_number(File *file, const char *path, const char *name, Element element, void *value) {
    if (!sound(file))
        return;
    hid_t attribute =
        checked(file, H5Aopen_by_name(file->id, path, name, H5P_DEFAULT, H5P_DEFAULT), "find", name);
    hid_t space = H5Aget_space(attribute);
    checked(file,
            H5Sget_simple_extent_npoints(space) == 1 ? H5Aread(attribute, native_type(element), value) : -1,
            "read", name);
    release(space);
    release(attribute);
}

void h5_mark_as_sonata(File *file) {
    set_attribute(file, "/", "magic", H5T_NATIVE_UINT32, &(uint32_t){0x0a7a}, 0);
    set_attribute(file, "/", "version", H5T_NATIVE_UINT32, (uint32_t[]){0, 1}, 2);
}
