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

static bool find_file(const DataFile *file, struct stat *status, Error *error) {
    if (!path_exists(file->path) || stat(file->path, status) != 0)
        return FAIL(error, STATUS_BAD_INPUT, "cannot read %s: %s", file->path, strerror(errno));
    return S_ISREG(status->st_mode) || FAIL(error, STATUS_BAD_INPUT, "%s is not a plain file", file->path);
}

static void forget_contents(DataFile *file) {
    file->rows = file->checksum = 0;
    file->unit = NULL;
    file->unit_scale = 1;
}

static void read_part(DataRows *rows, Pool *pool) {
    DataFile *file = rows->file;
    rows->batch = NEW(pool, DataRow, DATA_BATCH);
    if (file->kind == DATA_PATTERNS)
        data_from_patterns(rows);
    else if (file->kind == DATA_VALUES)
        data_from_values(rows);
    else if (h5_is_hdf5(file->path))
        read_sonata(rows, pool);
    else if (file->old_reading || file->population ||
             !(data_from_matrix_market(rows) || data_from_auryn_spikes(rows)))
        data_from_csv(rows, pool);
    warn_if_one_of_several(rows, pool);
    if (file->kind == DATA_COURSE && !file->rows)
        error_set(rows->error, STATUS_BAD_INPUT, "%s has no values under its header", file->path);
    if (error_none(rows->error))
        rows_hand_on(rows);
}

bool data_read(DataFile *file, DataSink *sink, void *context, Warnings *warnings, Error *error) {
    if (!find_file(file, &(struct stat){0}, error))
        return false;
    forget_contents(file);
    Pool pool = {0};
    DataRows rows = {file, warnings, error, sink, context, .part = {0, 1}};
    read_part(&rows, &pool);
    if (error_none(error))
        rows_finish(&rows);
    pool_free(&pool);
    return error_none(error);
}

/* Collective. Whether the readers saw the same file, and understood it alike. */
static bool parts_agree(const Team *team, const DataRows *rows, const struct stat *status, bool reads,
                        Pool *pool) {
    const DataFile *file = rows->file;
    const char *seen =
        pool_format(pool, "%lld %lld %s %a %s", (long long)status->st_size, (long long)status->st_mtime,
                    file->unit ? file->unit : "", file->unit_scale, warnings_lines(rows->warnings));
    const char *seen_first = team_broadcast_string(team, pool, seen);
    uint64_t counts[] = {reads && strcmp(seen, seen_first) != 0, rows->decimal_mark == '.',
                         rows->decimal_mark == ','};
    team_add(team, counts, LENGTH(counts));
    return !counts[0] && !(counts[1] && counts[2]);
}

static void join_scatters(const Team *team, Scatter *scatter, bool has_rows) {
    ExactSum sums[] = {scatter->sum, scatter->squares};
    double ends[] = {has_rows ? -scatter->low : -INFINITY, has_rows ? scatter->high : -INFINITY};
    team_add_exact(team, sums, LENGTH(sums));
    team_max(team, ends, LENGTH(ends));
    if (isfinite(ends[0]))
        *scatter = (Scatter){sums[0], sums[1], -ends[0], ends[1]};
}

static void join_parts(const Team *team, DataRows *rows) {
    DataFile *file = rows->file;
    join_scatters(team, &rows->values, file->rows);
    join_scatters(team, &rows->times, file->rows);
    team_add(team, &file->rows, 1);
    team_add(team, &file->checksum, 1);
    team_add(team, (uint64_t *)&rows->counts, sizeof rows->counts / sizeof(uint64_t));
}

int data_readers(const DataFile *file, int ranks) {
    enum { MIN_PART_BYTES = 1 << 16 };
    struct stat status;
    return stat(file->path, &status) == 0 ? (int)GREATER(LESSER(status.st_size / MIN_PART_BYTES, ranks), 1)
                                          : 1;
}

bool data_read_in_parts(const Team *team, int readers, DataFile *file, const TeamSink *sink,
                        Warnings *warnings, Error *error) {
    Pool pool = {0};
    struct stat status = {0};
    const bool reads = team->share.rank < readers;
    DataRows rows = {file, warnings, error, sink->take, sink->context, .part = {team->share.rank, readers}};
    forget_contents(file);
    if (reads && find_file(file, &status, error))
        read_part(&rows, &pool);
    sink->end(sink->context);
    if (team_agree(team, error) && !parts_agree(team, &rows, &status, reads, &pool))
        error_set(error, STATUS_BAD_INPUT, "the parts of %s do not go together", file->path);
    if (error_none(error)) {
        join_parts(team, &rows);
        rows_finish(&rows);
    }
    pool_free(&pool);
    return error_none(error);
}

bool data_is_unchanged(const DataFile *file, const DataFile *now, Error *error) {
    return (now->checksum == file->checksum && now->rows == file->rows) ||
           FAIL(error, STATUS_BAD_INPUT, "the contents of %s have changed since the model was read",
                file->path);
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
        if (data_read(&now, send_rows, &relay, &repeated, error))
            data_is_unchanged(file, &now, error);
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
