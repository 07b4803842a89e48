/* Tells a file's format from its contents, and passes its rows on to the ranks. */
#include "io/formats/data_reader.h"

#include "base/path.h"
#include "io/formats/formats.h"
#include "reader/spelling.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static void read_sonata(DataRows *rows, Pool *pool) {
    File file = h5_open(rows->file->path, STATUS_BAD_INPUT, rows->error);
    if (rows->file->kind == DATA_COURSE)
        error_set(rows->error, STATUS_BAD_INPUT, "%s is an HDF5 file; a time course is a CSV file",
                  file.name);
    else if (error_none(rows->error))
        (rows->file->kind == DATA_SPIKES ? data_from_sonata_spikes : data_from_sonata_edges)(rows, &file,
                                                                                             pool);
    h5_close(&file);
}

/* NEST writes NAME-0.dat, NAME-1.dat and so on, one for each thread. Auryn writes NAME.0.ras for each rank.
 */
static void warn_if_one_of_several(const DataRows *rows, Pool *pool) {
    const char *path = rows->file->path, *suffix = strrchr(path_name(path), '.'), *digits = suffix;
    if (!spelled_as_any(suffix, ".dat .gdf .ras .spk .wmat"))
        return;
    while (digits > path && isdigit((unsigned char)digits[-1]))
        digits--;
    if (digits == suffix || digits == path || !strchr(".-", digits[-1]))
        return;
    const char *other = pool_format(pool, "%.*s%0*d%s", (int)(digits - path), path, (int)(suffix - digits),
                                    strtol(digits, NULL, 10) == 0, suffix);
    if (path_exists(other))
        warnings_add(rows->warnings,
                     "%s seems to hold only one thread's or rank's part, as %s lies beside it; join all "
                     "parts with cat",
                     path, path_name(other));
}

bool data_read(DataFile *file, DataSink *sink, void *context, Warnings *warnings, Error *error) {
    struct stat status;
    if (!path_exists(file->path) || stat(file->path, &status) != 0)
        return FAIL(error, STATUS_BAD_INPUT, "cannot read %s: %s", file->path, strerror(errno));
    if (!S_ISREG(status.st_mode))
        return FAIL(error, STATUS_BAD_INPUT, "%s is not a plain file", file->path);
    file->rows = file->checksum = 0;
    file->unit = NULL;
    file->unit_scale = 1;
    Pool pool = {0};
    DataRows rows = {file, warnings, error, sink, context, .batch = NEW(&pool, DataRow, DATA_BATCH)};
    if (h5_is_hdf5(file->path))
        read_sonata(&rows, &pool);
    else if (file->old_reading || file->population ||
             !(data_from_matrix_market(&rows) || data_from_auryn_spikes(&rows)))
        data_from_csv(&rows, &pool);
    warn_if_one_of_several(&rows, &pool);
    if (file->kind == DATA_COURSE && !file->rows)
        error_set(error, STATUS_BAD_INPUT, "%s has no values under its header", file->path);
    if (error_none(error))
        rows_finish(&rows);
    pool_free(&pool);
    return error_none(error);
}

typedef struct {
    const Team *team;
    DataSink *sink;
    void *context;
} Relay;

/* No rows end the file. Returns how many there were. */
static size_t pass_on(const Relay *relay, DataRow *rows, size_t count) {
    team_broadcast(relay->team, &count, sizeof count);
    if (count) {
        team_broadcast(relay->team, rows, count * sizeof *rows);
        relay->sink(relay->context, rows, count);
    }
    return count;
}

static void send_rows(void *relay, const DataRow *rows, size_t count) {
    pass_on(relay, (DataRow *)rows, count);
}

bool data_share(const Team *team, const DataFile *file, DataSink *sink, void *context, Error *error) {
    Relay relay = {team, sink, context};
    if (team_leads(team)) {
        DataFile now = *file;
        Warnings repeated = {0};
        if (data_read(&now, send_rows, &relay, &repeated, error) &&
            (now.checksum != file->checksum || now.rows != file->rows))
            error_set(error, STATUS_BAD_INPUT, "the contents of %s have changed since the model was read",
                      file->path);
        warnings_free(&repeated);
        pass_on(&relay, NULL, 0);
    } else {
        Pool pool = {0};
        for (DataRow *rows = NEW(&pool, DataRow, DATA_BATCH); pass_on(&relay, rows, 0);)
            continue;
        pool_free(&pool);
    }
    return team_agree(team, error);
}
