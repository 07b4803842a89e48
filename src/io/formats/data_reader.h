/* Reading a user's file of synapses, spikes or values, in whichever format it is. */
#pragma once

#include "io/formats/rows.h"

/* Not collective. Fills in what the file holds, and gives its rows to `sink` unless that is NULL. */
bool data_read(DataFile *file, DataSink *sink, void *context, Warnings *warnings, Error *error);

/* Collective. Rank 0 reads, and every rank's `sink` gets all rows. Fails if they are no longer those that
 * `file` describes, though the sink may have had some by then. */
bool data_share(const Team *team, const DataFile *file, DataSink *sink, void *context, Error *error);
/* Fails unless the file, as it has been read `now`, still has the rows that `file` describes. */
bool data_is_unchanged(const DataFile *file, const DataFile *now, Error *error);

/* Takes each rank's rows as they come, and may be collective. */
typedef struct {
    DataSink *take;
    void (*end)(void *context); /* follows a rank's last rows, on every rank */
    void *context;
} TeamSink;

/* How many ranks it pays to have read a file. */
int data_readers(const DataFile *file, int ranks);
/* Collective. Each of the first ranks reads a part of a file of synapses, and rank 0 gets its description.
 * Several readers also fail on a file that only one can read, and cannot name a faulty row. So after a
 * failure, read it again with one. */
bool data_read_in_parts(const Team *team, int readers, DataFile *file, const TeamSink *sink,
                        Warnings *warnings, Error *error);
