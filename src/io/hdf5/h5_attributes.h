/* The attributes of HDF5 groups and datasets. */
#pragma once

#include "base/element.h"
#include "io/hdf5/h5_file.h"

void h5_set_string(File *file, const char *path, const char *name, const char *value);
/* Writes text of fixed length, so that damage is detected. */
void h5_set_text(File *file, const char *path, const char *name, const char *text);
/* Reads text of fixed or variable length. An absent attribute reads as empty. */
const char *h5_get_attribute_text(File *file, const char *path, const char *name, Pool *pool);
void h5_set_number(File *file, const char *path, const char *name, Element element, const void *value);
void h5_set_enum(File *file, const char *path, const char *name, const char *const *members, uint8_t count,
                 uint8_t value);
/* The magic number and the version, by which other programs know SONATA. */
void h5_mark_as_sonata(File *file);
bool h5_has_attribute(File *file, const char *path, const char *name);
void h5_get_number(File *file, const char *path, const char *name, Element element, void *value);

#define H5_SET_INTEGER(file, path, name, value)                                                              \
    h5_set_number(file, path, name, ELEMENT_I64, &(int64_t){value})
#define H5_SET_REAL(file, path, name, value) h5_set_number(file, path, name, ELEMENT_F64, &(double){value})
