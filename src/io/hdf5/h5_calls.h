/* What the files that call HDF5 share: its types, and turning its failures into messages. */
#pragma once

#include "base/element.h"
#include "io/hdf5/h5_file.h"

#include <stdio.h>
#include <string.h>

enum { MAX_TEXT_BYTES = 256 << 20 };

static inline bool sound(const File *file) {
    return error_none(file->error);
}

static inline herr_t keep_innermost(unsigned depth, const H5E_error2_t *entry, void *cause) {
    const char *system = entry->desc ? strstr(entry->desc, "error message = '") : NULL;
    if (depth == 0 && system)
        snprintf(cause, 200, "%.*s", (int)strcspn(system + 17, "'"), system + 17);
    else if (depth == 0 && entry->desc)
        snprintf(cause, 200, "%s", entry->desc);
    return 0;
}

/* Passes on what an HDF5 call returned, noting a failure. */
static inline hid_t checked(File *file, hid_t returned, const char *action, const char *path) {
    if (returned >= 0 || !sound(file))
        return returned;
    char cause[200] = "no cause given";
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, cause);
    error_set(file->error, file->blame, "%s: cannot %s %s: %s", file->name, action, path, cause);
    return returned;
}

static inline void release(hid_t id) {
    if (id > 0)
        H5Idec_ref(id);
}

static inline hid_t native_type(Element element) {
    const hid_t types[] = {[ELEMENT_F32] = H5T_NATIVE_FLOAT,  [ELEMENT_F64] = H5T_NATIVE_DOUBLE,
                           [ELEMENT_I32] = H5T_NATIVE_INT32,  [ELEMENT_I64] = H5T_NATIVE_INT64,
                           [ELEMENT_U64] = H5T_NATIVE_UINT64, [ELEMENT_U32] = H5T_NATIVE_UINT32,
                           [ELEMENT_BYTE] = H5T_NATIVE_UINT8};
    return types[element];
}

static inline hid_t string_type(size_t size) {
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, size);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

static inline hid_t open_dataset(File *file, const char *path) {
    return sound(file) ? checked(file, H5Dopen2(file->id, path, H5P_DEFAULT), "find", path) : -1;
}
