/* The output of a run as it grows. Each dataset of the result is a stream. Ranks take turns to keep blocks of
 * it in memory, and when that is full all streams go into a part: a closed file, which survives any kill. A
 * result is the parts and what is still in memory, joined. */
#pragma once

#include "io/hdf5/whole_file.h"
#include "io/store/stream_buffer.h"
#include "io/store/workspace.h"
#include "network/state.h"

typedef struct {
    uint64_t length, checksum; /* of what the base and the parts hold */
    uint64_t base_length;
} Stored;

typedef struct {
    struct Journal *journal;
    Layout layout;
    size_t index;
    uint64_t length;   /* in elements, with what is not stored yet */
    StreamBuffer kept; /* this rank's blocks of that */
    uint64_t pending_checksum;
    bool direct; /* what is pending comes from the journal's `write_direct` */
} Stream;

typedef struct Journal {
    const Team *team;
    const Workspace *workspace;
    Pool pool;
    VECTOR(Stream *) streams;
    Stored *stored; /* for each stream */
    struct {
        int64_t base_step, part_count; /* base_step is 0 unless the run extends a finished one */
    } files;
    AmpleRoom ample;
    uint64_t pending_bytes;  /* on all ranks */
    uint64_t unsynced_bytes; /* of the last part, unless that is known to be on the disk */
    /* Collective. For what is too large to keep: it is made while the file is open, and goes to stream_write.
     */
    void (*write_direct)(void *context, Aggregator *aggregator);
    void *context;
    bool writing_part;
    Syncing last_part;
} Journal;

enum { JOURNAL_BYTES_PER_RANK = 16 << 20 };

void journal_create(Journal *journal, const Team *team, const Workspace *workspace);
void journal_free(Journal *journal);
/* All streams are added before any is used, and then the journal is sealed. */
Stream *journal_add(Journal *journal, Element element, uint64_t width, const char *units, const char *format,
                    ...) PRINTF_LIKE(5);
void journal_seal(Journal *journal);

/* Every rank appends the same values. */
void stream_append(Stream *stream, const void *values, size_t count);
/* Announces elements that `write_direct` will give, counted from the first of them. */
void stream_announce(Stream *stream, uint64_t count);
void stream_write(Stream *stream, Aggregator *aggregator, uint64_t first, uint64_t count, const void *values);

/* Makes each stream as long as what is stored of it. */
void journal_forget_pending(Journal *journal);
bool journal_is_full(const Journal *journal);
uint64_t journal_bytes(const Journal *journal);
/* The `base_step` that a checkpoint holds, before anything is loaded from it. */
int64_t journal_base_step_in(File *checkpoint);

/* Functions that touch the disk are collective, except where they take the file that rank 0 is describing. */
bool journal_flush(Journal *journal, Error *error);
/* Waits until every part is on the disk, as it must be before any file refers to it. */
bool journal_sync(Journal *journal, Error *error);
/* After a flush; or, given the step as `as_base`, as it will be when the finished result is its only file. */
void journal_list_state(Journal *journal, State *state, int64_t as_base);
/* Checks the stored output against the loaded state. */
bool journal_restored(Journal *journal, Error *error);

/* A result either holds a copy of everything, or after a flush only points into the parts. */
void journal_describe(Journal *journal, File *file, bool linked);
void journal_fill(Journal *journal, Aggregator *aggregator);
