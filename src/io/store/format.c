/* Writes and checks the header of a result or a checkpoint. */
#include "io/store/format.h"

#include "base/checksum.h"

#include <time.h>
#include <unistd.h>

void format_write_kind(File *file, const char *kind) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    uint64_t id = checksum_of(ELEMENT_I64, 0, 3, (int64_t[]){now.tv_sec, now.tv_nsec, getpid()});
    h5_put_text(file, "/format", kind);
    h5_set_number(file, "/format", "file_id", ELEMENT_U64, &id);
}

uint64_t format_file_id(File *file) {
    uint64_t id = 0;
    if (h5_count(file, "/format") && h5_has_attribute(file, "/format", "file_id"))
        h5_get_number(file, "/format", "file_id", ELEMENT_U64, &id);
    return id;
}

void format_write(File *file, const char *kind, int version, const char *model_text, const char *warnings) {
    format_write_kind(file, kind);
    h5_set_text(file, "/", "warnings", warnings);
    H5_SET_INTEGER(file, "/", "format_version", version);
    h5_put_text(file, "/model", model_text);
    h5_set_number(file, "/model", "checksum", ELEMENT_U64, &(uint64_t){checksum_of_text(model_text)});
}

const char *format_read(File *file, const char *kind, int version, Pool *pool) {
    int64_t found = 0;
    if (!h5_has_attribute(file, "/", "format_version") || !h5_count(file, "/format") ||
        strcmp(h5_get_text(file, "/format", pool), kind) != 0)
        error_set(file->error, file->blame, "%s is not a %s, or is damaged", file->name, kind);
    h5_get_number(file, "/", "format_version", ELEMENT_I64, &found);
    if (found > version)
        error_set(file->error, STATUS_BAD_INPUT,
                  "%s has format version %lld, newer than the %d that this poise reads; upgrade poise",
                  file->name, (long long)found, version);
    const char *text = h5_get_text(file, "/model", pool);
    uint64_t expected = 0;
    h5_get_number(file, "/model", "checksum", ELEMENT_U64, &expected);
    if (checksum_of_text(text) != expected)
        error_set(file->error, file->blame, "%s is damaged: its model fails its checksum", file->name);
    return text;
}
