/* Opens HDF5 files, and makes, writes and reads their datasets. */
#include "io/hdf5/h5.h"

#include "base/path.h"
#include "base/text.h"
#include "io/hdf5/h5_calls.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* The 1.8 format checksums its metadata, and every HDF5 in use reads it. HDF5's locks fail on many parallel
 * file systems; poise has its own, and replaces files instead of changing them. */
static hid_t access_settings(void) {
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    hid_t settings = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_libver_bounds(settings, H5F_LIBVER_V18, H5F_LIBVER_V110);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 12, 0))
    H5Pset_file_locking(settings, false, true);
#endif
    return settings;
}

File h5_create(const char *path, const char *name, Error *error) {
    File file = {-1, name, error, STATUS_FAILURE};
    hid_t settings = access_settings();
    H5Pset_alignment(settings, MIN_ALIGNED_BYTES, STRIPE_BYTES);
    if (sound(&file))
        file.id = checked(&file, H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, settings), "create", "the file");
    release(settings);
    return file;
}

File h5_open(const char *path, Status blame, Error *error) {
    File file = {-1, path, error, blame};
    path_refresh(path);
    hid_t settings = access_settings();
    if (sound(&file))
        file.id = checked(&file, H5Fopen(path, H5F_ACC_RDONLY, settings), "read",
                          "the file, which is damaged or not HDF5");
    release(settings);
    return file;
}

File h5_open_parallel(MPI_Comm comm, const char *path, const char *name, Error *error) {
    File file = {-1, name, error, STATUS_FAILURE};
    hid_t settings = access_settings();
    checked(&file, H5Pset_fapl_mpio(settings, comm, MPI_INFO_NULL), "set up MPI-IO for", "the file");
    file.id = checked(&file, H5Fopen(path, H5F_ACC_RDWR, settings), "open", "the file through MPI-IO");
    release(settings);
    return file;
}

void h5_close(File *file) {
    if (file->id >= 0)
        checked(file, H5Fclose(file->id), "close", "the file");
    file->id = -1;
}

void h5_sync_and_close(File *file) {
    MPI_File *handle = NULL;
    if (file->id >= 0 && H5Fget_vfd_handle(file->id, H5P_DEFAULT, (void **)&handle) >= 0 &&
        MPI_File_sync(*handle) != MPI_SUCCESS)
        error_set(file->error, file->blame,
                  "cannot write %s: the file system reports a failure when it is synced", file->name);
    h5_close(file);
}

static hid_t link_settings(void) {
    hid_t settings = H5Pcreate(H5P_LINK_CREATE);
    H5Pset_create_intermediate_group(settings, 1);
    H5Pset_char_encoding(settings, H5T_CSET_UTF8);
    return settings;
}

void h5_group(File *file, const char *path) {
    hid_t links = link_settings();
    if (sound(file))
        release(checked(file, H5Gcreate2(file->id, path, links, H5P_DEFAULT, H5P_DEFAULT), "create", path));
    release(links);
}

static hid_t space_of(uint64_t count, uint64_t width) {
    return H5Screate_simple(width ? 2 : 1, (hsize_t[]){width ? count / width : count, width}, NULL);
}

/* Releases the space and the settings. */
static void create_dataset(File *file, const char *path, hid_t type, hid_t space, hid_t settings) {
    hid_t links = link_settings();
    H5Pset_obj_track_times(settings, false);
    if (sound(file))
        release(checked(file, H5Dcreate2(file->id, path, type, space, links, settings, H5P_DEFAULT), "create",
                        path));
    release(links);
    release(settings);
    release(space);
}

static void declare(File *file, const Layout *layout, hid_t space, hid_t settings) {
    create_dataset(file, layout->path, native_type(layout->element), space, settings);
    if (layout->units)
        h5_set_string(file, layout->path, "units", layout->units);
}

static hid_t allocated_at_once(void) {
    hid_t settings = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_alloc_time(settings, H5D_ALLOC_TIME_EARLY);
    H5Pset_fill_time(settings, H5D_FILL_TIME_NEVER);
    return settings;
}

void h5_declare(File *file, const Layout *layout, uint64_t count) {
    declare(file, layout, space_of(count, layout->width), allocated_at_once());
}

void h5_declare_empty_rows(File *file, const Layout *layout, uint64_t rows) {
    declare(file, layout, H5Screate_simple(2, (hsize_t[]){rows, 0}, NULL), allocated_at_once());
}

/* Selects as much as one block can hold of `count` elements from `first` on, and returns how many that is. */
static uint64_t select_flat(hid_t space, uint64_t first, uint64_t count) {
    hsize_t extent[H5S_MAX_RANK] = {0, 1};
    H5Sget_simple_extent_dims(space, extent, NULL);
    uint64_t width = GREATER(extent[1], 1), column = first % width;
    bool whole_rows = column == 0 && count >= width;
    hsize_t start[H5S_MAX_RANK] = {first / width, column};
    hsize_t block[H5S_MAX_RANK] = {whole_rows ? count / width : 1,
                                   whole_rows ? width : LESSER(count, width - column)};
    H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, block, NULL);
    return block[0] * block[1];
}

/* In the names of virtual sources HDF5 takes % for a pattern. */
static const char *escape_percent(Pool *pool, const char *name) {
    Text text = {0};
    for (; *name; name++)
        text_add(&text, *name == '%' ? "%c%%" : "%c", *name);
    return text_finish(&text, pool);
}

static void fill_implausibly(hid_t settings, Element element) {
    const void *values[] = {[ELEMENT_F32] = &(float){NAN},           [ELEMENT_F64] = &(double){NAN},
                            [ELEMENT_I32] = &(int32_t){INT32_MIN},   [ELEMENT_I64] = &(int64_t){INT64_MIN},
                            [ELEMENT_U64] = &(uint64_t){UINT64_MAX}, [ELEMENT_U32] = &(uint32_t){UINT32_MAX},
                            [ELEMENT_BYTE] = &(uint8_t){UINT8_MAX}};
    H5Pset_fill_value(settings, native_type(element), values[element]);
}

void h5_declare_virtual(File *file, const Layout *layout, const VirtualSource *sources, size_t source_count) {
    uint64_t total = 0, first = 0;
    for (size_t i = 0; i < source_count; i++)
        total += sources[i].count;
    Pool pool = {0};
    hid_t settings = H5Pcreate(H5P_DATASET_CREATE), space = space_of(total, layout->width);
    for (size_t i = 0; i < source_count; first += sources[i++].count) {
        if (sources[i].count == 0)
            continue;
        hid_t source_space = space_of(sources[i].count, layout->width);
        select_flat(source_space, 0, sources[i].count);
        select_flat(space, first, sources[i].count);
        checked(file,
                H5Pset_virtual(settings, space, escape_percent(&pool, sources[i].file),
                               escape_percent(&pool, layout->path), source_space),
                "map", layout->path);
        release(source_space);
    }
    release(space);
    fill_implausibly(settings, layout->element);
    declare(file, layout, space_of(total, layout->width), settings);
    pool_free(&pool);
}

uint64_t h5_count(File *file, const char *path) {
    if (!sound(file) || H5Lexists(file->id, path, H5P_DEFAULT) <= 0)
        return 0;
    hid_t dataset = open_dataset(file, path), space = H5Dget_space(dataset);
    hssize_t count = checked(file, H5Sget_simple_extent_npoints(space), "read", path);
    release(space);
    release(dataset);
    return count < 0 ? 0 : (uint64_t)count;
}

/* Independent transfers: Open MPI's default collective writer has been reported to corrupt data. MPI counts
 * in int, so each is kept under 1 GiB. */
static void transfer(File *file, const char *path, Element element, uint64_t first, uint64_t count,
                     char *values, bool writing) {
    if (count == 0)
        return;
    hid_t dataset = open_dataset(file, path), space = H5Dget_space(dataset), type = native_type(element);
    while (count && sound(file)) {
        uint64_t moved = select_flat(space, first, LESSER(count, (uint64_t)1 << 26));
        /* With the selection's own shape in memory too, HDF5 moves it in one piece. */
        hsize_t low[H5S_MAX_RANK] = {0}, high[H5S_MAX_RANK] = {0};
        H5Sget_select_bounds(space, low, high);
        hid_t memory = space_of(moved, H5Sget_simple_extent_ndims(space) == 2 ? high[1] - low[1] + 1 : 0);
        checked(file,
                writing ? H5Dwrite(dataset, type, memory, space, H5P_DEFAULT, values)
                        : H5Dread(dataset, type, memory, space, H5P_DEFAULT, values),
                writing ? "write" : "read", path);
        release(memory);
        first += moved;
        count -= moved;
        values += moved * element_size(element);
    }
    release(space);
    release(dataset);
}

void h5_write(File *file, const char *path, Element element, uint64_t first, uint64_t count,
              const void *values) {
    transfer(file, path, element, first, count, (char *)values, true);
}

void h5_read(File *file, const char *path, Element element, uint64_t first, uint64_t count, void *values) {
    transfer(file, path, element, first, count, values, false);
}

void h5_put(File *file, const Layout *layout, uint64_t count, const void *values) {
    h5_declare(file, layout, count);
    h5_write(file, layout->path, layout->element, 0, count, values);
}

void h5_put_ids(File *file, const char *path, const uint32_t *ids, uint64_t count) {
    h5_declare(file, &(Layout){.path = path, .element = ELEMENT_U64}, count);
    h5_write(file, path, ELEMENT_U32, 0, count, ids);
}

static void put_strings(File *file, const char *path, hid_t space, size_t size, const char *bytes) {
    hid_t type = string_type(size);
    create_dataset(file, path, type, space, allocated_at_once());
    hid_t dataset = open_dataset(file, path);
    if (sound(file))
        checked(file, H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes), "write", path);
    release(dataset);
    release(type);
}

void h5_put_text(File *file, const char *path, const char *text) {
    put_strings(file, path, H5Screate(H5S_SCALAR), strlen(text) + 1, text);
}

void h5_put_names(File *file, const char *path, const char *const *names, size_t count) {
    size_t size = 1;
    for (size_t i = 0; i < count; i++)
        size = GREATER(size, strlen(names[i]) + 1);
    Pool pool = {0};
    char *bytes = pool_alloc(&pool, count, size);
    for (size_t i = 0; i < count; i++)
        snprintf(bytes + i * size, size, "%s", names[i]);
    put_strings(file, path, space_of(count, 0), size, bytes);
    pool_free(&pool);
}

char *h5_get_text(File *file, const char *path, Pool *pool) {
    hid_t dataset = open_dataset(file, path), type = H5Dget_type(dataset);
    size_t size = H5Tget_size(type);
    if (sound(file) && (H5Tget_class(type) != H5T_STRING || H5Tis_variable_str(type) ||
                        size > MAX_TEXT_BYTES || h5_count(file, path) != 1))
        error_set(file->error, file->blame, "%s: %s is not the text that poise wrote", file->name, path);
    char *text = NEW(pool, char, sound(file) ? size + 1 : 1);
    if (sound(file))
        checked(file, H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, text), "read", path);
    release(type);
    release(dataset);
    return text;
}
