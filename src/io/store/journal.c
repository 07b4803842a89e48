/* Moves the streams of output from memory into parts, and from parts into the result. */
#include "io/store/journal.h"

#include "base/checksum.h"
#include "base/json.h"
#include "base/path.h"
#include "io/store/format.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void journal_create(Journal *journal, const Team *team, const Workspace *workspace) {
    *journal = (Journal){
        .team = team, .workspace = workspace, .ample = {.bytes = JOURNAL_BYTES_PER_RANK, .streams_left = 6}};
}

void journal_free(Journal *journal) {
    for (size_t s = 0; s < journal->streams.count; s++)
        pool_free(&journal->streams.items[s]->kept.pool);
    free(journal->streams.items);
    syncing_free(&journal->last_part);
    pool_free(&journal->pool);
}

Stream *journal_add(Journal *journal, Element element, uint64_t width, const char *units, const char *format,
                    ...) {
    char path[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path, sizeof path, format, arguments);
    va_end(arguments);
    Stream *stream = NEW(&journal->pool, Stream, 1);
    *stream = (Stream){.journal = journal,
                       .index = journal->streams.count,
                       .layout = {pool_format(&journal->pool, "%s", path), units, element, width}};
    PUSH(journal->streams, stream);
    return stream;
}

void journal_seal(Journal *journal) {
    journal->stored = NEW(&journal->pool, Stored, journal->streams.count);
}

static uint64_t stored_length(const Stream *stream) {
    return stream->journal->stored[stream->index].length;
}

/* Ranks take turns by the block, which is a whole window of the next part. */
static uint64_t block_length(const Stream *stream) {
    return WINDOW_BYTES / element_size(stream->layout.element);
}

/* Cuts `count` down to what is left of the block. */
static bool has_turn(const Stream *stream, uint64_t first, uint64_t *count) {
    Share share = stream->journal->team->share;
    uint64_t place = first - stored_length(stream), block = block_length(stream);
    *count = LESSER(*count, block - place % block);
    return (place / block + stream->index) % (uint64_t)share.ranks == (uint64_t)share.rank;
}

void stream_append(Stream *stream, const void *values, size_t count) {
    size_t size = element_size(stream->layout.element);
    stream->journal->pending_bytes += count * size;
    for (const char *bytes = values; count;) {
        uint64_t taken = count;
        if (has_turn(stream, stream->length, &taken)) {
            stream_buffer_add(&stream->kept, bytes, taken * size, &stream->journal->ample);
            stream->pending_checksum += checksum_of(stream->layout.element, stream->length, taken, bytes);
        }
        stream->length += taken;
        bytes += taken * size;
        count -= taken;
    }
}

void stream_announce(Stream *stream, uint64_t count) {
    stream->direct = true;
    stream->length += count;
    stream->journal->pending_bytes += count * element_size(stream->layout.element);
}

static void write_at(const Stream *stream, Aggregator *aggregator, uint64_t first, uint64_t count,
                     const void *values) {
    aggregator_write(aggregator, stream->layout.path, stream->layout.element,
                     first - (stream->journal->writing_part ? stored_length(stream) : 0), count, values);
}

void stream_write(Stream *stream, Aggregator *aggregator, uint64_t first, uint64_t count,
                  const void *values) {
    first += stored_length(stream);
    stream->pending_checksum += checksum_of(stream->layout.element, first, count, values);
    write_at(stream, aggregator, first, count, values);
}

bool journal_is_full(const Journal *journal) {
    return journal->pending_bytes >= (uint64_t)JOURNAL_BYTES_PER_RANK * (uint64_t)journal->team->share.ranks;
}

uint64_t journal_bytes(const Journal *journal) {
    uint64_t bytes = 0;
    for (size_t s = 0; s < journal->streams.count; s++)
        bytes += journal->streams.items[s]->length * element_size(journal->streams.items[s]->layout.element);
    return bytes;
}

static void write_pending(void *context, Aggregator *aggregator) {
    Journal *journal = context;
    bool any_direct = false;
    for (size_t s = 0; s < journal->streams.count; s++) {
        const Stream *stream = journal->streams.items[s];
        const char *bytes = stream->kept.bytes;
        any_direct |= stream->direct;
        for (uint64_t first = stored_length(stream), count = 0; !stream->direct && first < stream->length;
             first += count) {
            count = stream->length - first;
            if (has_turn(stream, first, &count)) {
                write_at(stream, aggregator, first, count, bytes);
                bytes += count * element_size(stream->layout.element);
            }
        }
    }
    if (any_direct)
        journal->write_direct(journal->context, aggregator);
}

static void describe_part(void *context, File *file) {
    const Journal *journal = context;
    format_write_kind(file, "poise part");
    for (size_t s = 0; s < journal->streams.count; s++) {
        const Stream *stream = journal->streams.items[s];
        if (stream->length > stored_length(stream))
            h5_declare(file, &stream->layout, stream->length - stored_length(stream));
    }
}

/* What `stored` becomes once the pending elements are in a file. */
static void add_pending(const Journal *journal, Stored *stored) {
    Pool pool = {0};
    uint64_t *checksums = NEW(&pool, uint64_t, journal->streams.count);
    for (size_t s = 0; s < journal->streams.count; s++)
        checksums[s] = journal->streams.items[s]->pending_checksum;
    team_add(journal->team, checksums, journal->streams.count);
    for (size_t s = 0; s < journal->streams.count; s++) {
        stored[s].length = journal->streams.items[s]->length;
        stored[s].checksum += checksums[s];
    }
    pool_free(&pool);
}

void journal_forget_pending(Journal *journal) {
    for (size_t s = 0; s < journal->streams.count; s++) {
        Stream *stream = journal->streams.items[s];
        *stream = (Stream){.journal = journal,
                           .layout = stream->layout,
                           .index = s,
                           .length = stored_length(stream),
                           .kept = stream->kept};
        stream->kept.count = 0;
    }
    journal->pending_bytes = 0;
}

bool journal_sync(Journal *journal, Error *error) {
    journal->unsynced_bytes = 0;
    return whole_file_sync(journal->team, &journal->last_part, error);
}

bool journal_flush(Journal *journal, Error *error) {
    if (journal->pending_bytes == 0)
        return true;
    if (!journal_sync(journal, error))
        return false;
    Pool pool = {0};
    const char *path =
        workspace_path(journal->workspace, &pool, (Entry){ENTRY_PART, journal->files.part_count});
    FileContents contents = {describe_part, write_pending, journal, journal->pending_bytes,
                             journal->streams.count};
    journal->writing_part = true;
    if (whole_file_write_unsynced(journal->team, journal->workspace->folder, path, &contents,
                                  &journal->last_part, error)) {
        journal->unsynced_bytes = journal->pending_bytes;
        add_pending(journal, journal->stored);
        journal_forget_pending(journal);
        journal->files.part_count++;
    }
    journal->writing_part = false;
    pool_free(&pool);
    return error_none(error);
}

int64_t journal_base_step_in(File *checkpoint) {
    int64_t step = 0;
    h5_read(checkpoint, "/journal/files", ELEMENT_I64, 0, 1, &step);
    return step;
}

void journal_list_state(Journal *journal, State *state, int64_t as_base) {
    size_t count = journal->streams.count;
    Stored *stored = journal->stored;
    void *files = &journal->files;
    if (as_base) {
        stored = pool_copy(&state->pool, stored, count, sizeof *stored);
        add_pending(journal, stored);
        for (size_t s = 0; s < count; s++)
            stored[s].base_length = stored[s].length;
        files = pool_copy(&state->pool, (int64_t[]){as_base, 0}, 2, sizeof(int64_t));
    }
    state_add(state, "journal", "files", replicated_array(ELEMENT_I64, files, 2));
    for (size_t s = 0; s < count; s++) {
        StateArray array = replicated_array(ELEMENT_U64, &stored[s], sizeof *stored / sizeof(uint64_t));
        array.is_stream = true;
        state_add(state, "journal/streams", journal->streams.items[s]->layout.path + 1, array);
    }
}

/* The files that hold what is stored, in order: number -1 is the base. */
static int64_t first_file(const Journal *journal) {
    return journal->files.base_step ? -1 : 0;
}

static File open_stored(const Journal *journal, int64_t number, Pool *pool, Error *error) {
    Entry entry = number < 0 ? (Entry){ENTRY_BASE, journal->files.base_step} : (Entry){ENTRY_PART, number};
    return whole_file_open(journal->team, workspace_path(journal->workspace, pool, entry), error);
}

static uint64_t length_in(const Stream *stream, File *file, int64_t number) {
    return number < 0 ? stream->journal->stored[stream->index].base_length
                      : h5_count(file, stream->layout.path);
}

/* The `readers` read all that is stored, in turns, and check it. It goes to `result` unless that is NULL. */
static void copy_stored(Journal *journal, Share readers, Aggregator *result, Error *error) {
    Pool pool = {0};
    size_t count = journal->streams.count;
    uint64_t *lengths = NEW(&pool, uint64_t, count), *checksums = NEW(&pool, uint64_t, count), turn = 0;
    void *buffer = readers.rank >= 0 && first_file(journal) < journal->files.part_count
                       ? NEW(&pool, char, WINDOW_BYTES)
                       : NULL;
    for (int64_t number = first_file(journal);
         buffer && number < journal->files.part_count && error_none(error); number++) {
        File file = open_stored(journal, number, &pool, error);
        for (size_t s = 0; s < count; s++) {
            const Stream *stream = journal->streams.items[s];
            uint64_t length = length_in(stream, &file, number);
            for (uint64_t first = 0; first < length && error_none(error); first += block_length(stream)) {
                uint64_t taken = LESSER(length - first, block_length(stream));
                if (turn++ % (uint64_t)readers.ranks != (uint64_t)readers.rank)
                    continue;
                h5_read(&file, stream->layout.path, stream->layout.element, first, taken, buffer);
                checksums[s] += checksum_of(stream->layout.element, lengths[s] + first, taken, buffer);
                if (result)
                    write_at(stream, result, lengths[s] + first, taken, buffer);
            }
            lengths[s] += length;
        }
        h5_close(&file);
    }
    if (result)
        aggregator_finish(result);
    team_add(journal->team, checksums, count);
    bool read = team_agree(journal->team, error);
    for (size_t s = 0; read && team_leads(journal->team) && s < count; s++)
        if (lengths[s] != journal->stored[s].length || checksums[s] != journal->stored[s].checksum)
            error_set(error, STATUS_FAILURE, "the output so far in %s is damaged: %s fails its checksum",
                      journal->workspace->folder, journal->streams.items[s]->layout.path);
    team_agree(journal->team, error);
    pool_free(&pool);
}

bool journal_restored(Journal *journal, Error *error) {
    journal_forget_pending(journal);
    const Team *team = journal->team;
    /* The other hosts would wait for a file that is not there at all. */
    Pool pool = {0};
    if (team_leads(team))
        for (int64_t number = first_file(journal); number < journal->files.part_count; number++) {
            File file = open_stored(journal, number, &pool, error);
            h5_close(&file);
        }
    pool_free(&pool);
    if (team_agree(team, error))
        copy_stored(journal, (Share){team->rank_on_node == 0 ? team->node : -1, team->nodes}, NULL, error);
    return error_none(error);
}

static void describe_links(const Journal *journal, File *result) {
    Pool pool = {0};
    size_t files = (size_t)(journal->files.part_count - first_file(journal));
    VirtualSource *sources = NEW(&pool, VirtualSource, journal->streams.count * files);
    /* Relative to the result, so that it can be moved with its folder. */
    size_t prefix = (size_t)(path_name(journal->workspace->folder) - journal->workspace->folder);
    Text ids = {0};
    json_open(&ids, NULL, '{');
    for (size_t f = 0; f < files; f++) {
        int64_t number = first_file(journal) + (int64_t)f;
        File file = open_stored(journal, number, &pool, result->error);
        for (size_t s = 0; s < journal->streams.count; s++)
            sources[s * files + f] =
                (VirtualSource){file.name + prefix, length_in(journal->streams.items[s], &file, number)};
        json_raw(&ids, path_name(file.name), pool_format(&pool, "%" PRIu64, format_file_id(&file)));
        h5_close(&file);
    }
    json_close(&ids, '}');
    h5_set_text(result, "/format", "source_ids", text_finish(&ids, &pool));
    for (size_t s = 0; s < journal->streams.count; s++) {
        const Stream *stream = journal->streams.items[s];
        if (stream->length)
            h5_declare_virtual(result, &stream->layout, sources + s * files, files);
        else
            h5_declare(result, &stream->layout, 0);
    }
    pool_free(&pool);
}

void journal_describe(Journal *journal, File *file, bool linked) {
    if (linked)
        describe_links(journal, file);
    for (size_t s = 0; !linked && s < journal->streams.count; s++)
        h5_declare(file, &journal->streams.items[s]->layout, journal->streams.items[s]->length);
}

void journal_fill(Journal *journal, Aggregator *aggregator) {
    copy_stored(journal, aggregator->writers, aggregator, aggregator->error);
    write_pending(journal, aggregator);
}
