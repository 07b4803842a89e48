/* Parses the header, which is a Python dict, and converts each element. */
#include "reader/npy.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char magic[] = "\x93NUMPY";

bool npy_is_array(const char *path) {
    char start[sizeof magic] = "";
    FILE *file = fopen(path, "re");
    const bool is_read = file && fread(start, sizeof magic - 1, 1, file) == 1;
    if (file)
        fclose(file);
    return is_read && strcmp(start, magic) == 0;
}

/* What follows a key, its colon and any opening quote or bracket; or an empty text. */
static const char *value_of(const char *header, const char *key) {
    const char *found = strstr(header, key);
    return found ? found + strlen(key) + strspn(found + strlen(key), "'\": (") : "";
}

static bool parse_header(const char *header, NpyArray *array) {
    const char *type = value_of(header, "descr"), *at = value_of(header, "shape");
    if (strlen(type) < 3 || !strchr("<>|", type[0]))
        return false;
    *array = (NpyArray){.count = 1,
                        .kind = type[1],
                        .size = strtoul(type + 2, NULL, 10),
                        .is_big_endian = *type == '>',
                        .is_fortran = *value_of(header, "fortran_order") == 'T'};
    while (*at >= '0' && *at <= '9' && array->axis_count < MAX_NPY_AXES) {
        char *end = NULL;
        const uint64_t length = array->shape[array->axis_count++] = strtoull(at, &end, 10);
        if (__builtin_mul_overflow(array->count, length, &array->count))
            return false;
        at = end + strspn(end, "L, ");
    }
    return *at == ')' && strchr("biuf", array->kind) && array->size <= 8 &&
           __builtin_popcountll(array->size) == 1 && (array->kind != 'f' || array->size > 1);
}

static uint64_t whole_number(const unsigned char *bytes, size_t size, bool is_big_endian) {
    uint64_t number = 0;
    for (size_t i = 0; i < size; i++)
        number = number << 8 | bytes[is_big_endian ? i : size - 1 - i];
    return number;
}

bool npy_read(Pool *pool, const char *path, NpyArray *array, Error *error) {
    enum { VERSION = sizeof magic - 1, LENGTH_FIELD = VERSION + 2, LEAST_BYTES = LENGTH_FIELD + 4 };
    struct stat status = {0};
    FILE *file = fopen(path, "re");
    const size_t count = file && fstat(fileno(file), &status) == 0 ? (size_t)status.st_size : 0;
    unsigned char *bytes = NEW(pool, unsigned char, count + LEAST_BYTES);
    const bool is_read = file && fread(bytes, 1, count, file) == count;
    if (file)
        fclose(file);
    const size_t first = LENGTH_FIELD + (bytes[VERSION] > 1 ? 4 : 2),
                 length = whole_number(bytes + LENGTH_FIELD, first - LENGTH_FIELD, false);
    const bool has_header = is_read && first + length <= count && length < INT16_MAX;
    if (has_header && !parse_header(pool_format(pool, "%.*s", (int)length, bytes + first), array))
        return FAIL(
            error, STATUS_BAD_INPUT,
            "%s holds no plain array of real numbers; save one with np.save(path, np.asarray(values, float))",
            path);
    if (!has_header || (count - first - length) / array->size < array->count)
        return FAIL(error, STATUS_BAD_INPUT, "%s is cut short; save it again", path);
    array->bytes = bytes + first + length;
    return true;
}

static double half_precision(uint64_t bits) {
    const int exponent = (int)(bits >> 10 & 31);
    const double magnitude =
        exponent == 31 ? (bits & 1023 ? NAN : INFINITY)
                       : ldexp((double)((bits & 1023) + (exponent ? 1024 : 0)), GREATER(exponent, 1) - 25);
    return bits >> 15 ? -magnitude : magnitude;
}

double npy_value(const NpyArray *array, uint64_t index) {
    uint64_t place = array->is_fortran ? 0 : index;
    for (int axis = array->axis_count; array->is_fortran && axis-- > 0; index /= array->shape[axis])
        place = place * array->shape[axis] + index % array->shape[axis];
    const uint64_t bits = whole_number(array->bytes + place * array->size, array->size, array->is_big_endian);
    const int spare_bits = (64 - 8 * (int)array->size) % 64;
    if (array->kind != 'f')
        return array->kind == 'i' ? (double)((int64_t)(bits << spare_bits) >> spare_bits) : (double)bits;
    double wide = 0;
    float narrow = 0;
    memcpy(&wide, &bits, sizeof wide);
    memcpy(&narrow, &(uint32_t){(uint32_t)bits}, sizeof narrow);
    return array->size == 8 ? wide : array->size == 4 ? narrow : half_precision(bits);
}

bool npy_write(const char *path, const float *values, size_t count, Error *error) {
    enum { HEADER_BYTES = 128, PREFIX_BYTES = 10 };
    Pool pool = {0};
    const char *temporary = pool_format(&pool, "%s.%ld", path, (long)getpid()),
               *description = pool_format(&pool, "{'descr': '%cf4', 'fortran_order': False, 'shape': (%zu,)}",
                                          __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? '>' : '<', count);
    FILE *file = fopen(temporary, "wbe");
    bool is_written = file &&
                      fprintf(file, "\x93NUMPY%c%c%c%c%-*s\n", 1, 0, HEADER_BYTES - PREFIX_BYTES, 0,
                              HEADER_BYTES - PREFIX_BYTES - 1, description) == HEADER_BYTES &&
                      fwrite(values, sizeof *values, count, file) == count;
    is_written = file && fclose(file) == 0 && is_written && rename(temporary, path) == 0;
    if (!is_written) {
        error_set(error, STATUS_FAILURE, "cannot write %s: %s", path, strerror(errno));
        remove(temporary);
    }
    pool_free(&pool);
    return is_written;
}
